# The lessons and problem files of pudwr 0.1.0, unchanged. Every later release must run them.
cmake_minimum_required(VERSION 3.21)
project(release CXX)
find_package(pudwr 0.1 REQUIRED)

file(GLOB lessons lessons/*.cpp)
foreach(lesson ${lessons})
  get_filename_component(name ${lesson} NAME_WE)
  add_executable(lesson_${name} ${lesson})
  target_link_libraries(lesson_${name} PRIVATE pudwr::pudwr)
endforeach()
