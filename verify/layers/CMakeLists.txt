# Without the engine, only the core is measured.
pudwr_core_program(pudwr_layers verify/layers pudwr_layers main.cpp checks.cpp manufactured.cpp core.cpp)
if(PUDWR_ENGINE)
  target_sources(pudwr_layers PRIVATE engine.cpp)
  target_link_libraries(pudwr_layers PRIVATE pudwr)
  target_compile_definitions(pudwr_layers PRIVATE PUDWR_ENGINE)
endif()
target_compile_options(pudwr_layers PRIVATE -O1 -Wno-psabi)
set_target_properties(pudwr_layers PROPERTIES UNITY_BUILD ${PUDWR_UNITY})

foreach(layer ${pudwr_layers})
  add_test(NAME verify_${layer} COMMAND pudwr_layers ${layer})
  set_tests_properties(verify_${layer} PROPERTIES LABELS ${layer} TIMEOUT 300 ENVIRONMENT "OMP_NUM_THREADS=1;OPENBLAS_NUM_THREADS=1")
endforeach()
