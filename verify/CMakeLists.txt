add_library(pudwr_verify_support STATIC)
pudwr_sources(pudwr_verify_support support)
target_link_libraries(pudwr_verify_support PUBLIC pudwr_apps)

add_executable(pudwr_verify)
pudwr_sources(pudwr_verify .)
target_link_libraries(pudwr_verify PRIVATE pudwr_verify_support pudwr_test_support)
add_test(NAME verify COMMAND pudwr_verify)
set_tests_properties(verify PROPERTIES LABELS verify TIMEOUT 1800)

add_executable(pudwr_paper figures/main.cpp)
target_link_libraries(pudwr_paper PRIVATE pudwr_verify_support)
add_test(NAME paper_figures COMMAND pudwr_paper figures 700)
set_tests_properties(paper_figures PROPERTIES LABELS unit)

foreach(target pudwr_verify_support pudwr_verify pudwr_paper)
  pudwr_warnings(${target})
  target_compile_options(${target} PRIVATE -O0)
endforeach()
