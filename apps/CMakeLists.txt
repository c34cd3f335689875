file(GLOB embedded CONFIGURE_DEPENDS problems/* report/*.js report/*.css)
add_custom_command(OUTPUT embedded_files.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded_files.cpp "-DFILES=${embedded}" -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${embedded} embed.cmake VERBATIM)

# All of the program but main, so that the tests can link it.
add_library(pudwr_apps STATIC embedded_files.cpp)
pudwr_sources(pudwr_apps reader output report cli)
pudwr_warnings(pudwr_apps)
target_compile_definitions(pudwr_apps PUBLIC PUDWR_VERSION="${PROJECT_VERSION}")
target_include_directories(pudwr_apps INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(pudwr_apps PUBLIC pudwr)
# None of this is hot, and it compiles faster.
target_compile_options(pudwr_apps PRIVATE $<$<CONFIG:Release>:-O1>)

add_executable(pudwr_program main.cpp)
pudwr_warnings(pudwr_program)
target_link_libraries(pudwr_program PRIVATE pudwr_apps)
set_target_properties(pudwr_program PROPERTIES OUTPUT_NAME pudwr RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(SKBUILD)  # pip puts the program inside the Python package
  install(TARGETS pudwr_program DESTINATION pudwr/bin COMPONENT python)
endif()
