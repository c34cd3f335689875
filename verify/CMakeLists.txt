add_library(pudwr_verify_support STATIC)
pudwr_sources(pudwr_verify_support support)
target_link_libraries(pudwr_verify_support PUBLIC pudwr_apps)

add_executable(pudwr_verify)
pudwr_sources(pudwr_verify .)
target_link_libraries(pudwr_verify PRIVATE pudwr_verify_support pudwr_test_support)
target_compile_definitions(pudwr_verify PRIVATE PUDWR_CASES="${CMAKE_CURRENT_SOURCE_DIR}/cases")
# Side by side on one thread each, the groups take less time than in turn on all.
foreach(groups "orders;first;second;theorems;bars;waves;find;coupling" "bundled;solvers;hp;time;estimators" "hidden;layers;shapes;generated" "claims;benchmarks;language;transient")
  list(GET groups 0 first)
  add_test(NAME verify_from_${first} COMMAND pudwr_verify ${groups})
  set_tests_properties(verify_from_${first} PROPERTIES LABELS verify TIMEOUT 1800 ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()

add_executable(pudwr_paper figures/main.cpp)
target_link_libraries(pudwr_paper PRIVATE pudwr_verify_support)
add_test(NAME paper_figures COMMAND pudwr_paper figures 700)
set_tests_properties(paper_figures PROPERTIES LABELS unit)

add_executable(pudwr_draw draw/main.cpp)
target_link_libraries(pudwr_draw PRIVATE pudwr_verify_support)

foreach(target pudwr_verify_support pudwr_verify pudwr_paper pudwr_draw)
  pudwr_warnings(${target})
  target_compile_options(${target} PRIVATE -O0)
endforeach()
