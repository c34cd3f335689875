# Builds the programs of a release, from its folder PROGRAMS, against an installed pudwr.
cmake_minimum_required(VERSION 3.21)
project(release CXX)
find_package(pudwr 0.1 REQUIRED)

file(GLOB programs ${PROGRAMS}/*.cpp)
foreach(program ${programs})
  get_filename_component(name ${program} NAME_WE)
  add_executable(lesson_${name} ${program})
  target_link_libraries(lesson_${name} PRIVATE pudwr::pudwr)
endforeach()
