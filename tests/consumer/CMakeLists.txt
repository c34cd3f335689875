# A user's project, with folders named like ours. With PUDWR_URL it fetches pudwr; else it finds it.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)
include_directories(${PROJECT_SOURCE_DIR})

if(PUDWR_URL)
  include(FetchContent)
  FetchContent_Declare(pudwr GIT_REPOSITORY ${PUDWR_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pudwr)
else()
  find_package(pudwr REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE pudwr::pudwr)
