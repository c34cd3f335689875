# What pudwr 0.2.0 added, unchanged: a program that uses every public header, a lesson, problem
# files and stored results. Every later release must run the first three and match the last.
cmake_minimum_required(VERSION 3.21)
project(release CXX)
find_package(pudwr 0.2 REQUIRED)

file(GLOB lessons lessons/*.cpp)
foreach(lesson ${lessons})
  get_filename_component(name ${lesson} NAME_WE)
  add_executable(lesson_${name} ${lesson})
  target_link_libraries(lesson_${name} PRIVATE pudwr::pudwr)
endforeach()
