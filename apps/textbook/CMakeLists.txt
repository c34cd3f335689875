add_custom_target(textbook)
foreach(name poisson example_1 example_2)
  pudwr_core_program(textbook_${name} textbook ${name} ${name}.cpp)
  add_dependencies(textbook textbook_${name})
endforeach()

# Every file of the core, used or not, must link with UMFPACK alone.
pudwr_core_program(core_links_alone textbook core_links_alone poisson.cpp)
target_link_options(core_links_alone PRIVATE LINKER:--whole-archive $<TARGET_FILE:pudwr_core> LINKER:--no-whole-archive)

# `make study`. The student's files come before the core's archive, so the linker takes their
# definitions, and leaves out the files of the core that they are copies of.
set(PUDWR_STUDY "" CACHE STRING "The source files of the target study")
if(PUDWR_STUDY)
  pudwr_core_program(study . study EXCLUDE_FROM_ALL ${PUDWR_STUDY})
  target_compile_options(study PRIVATE -Wno-error -Wno-unused-parameter -Wno-unused-variable)
endif()
