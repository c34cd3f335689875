set(PUDWR_PUBLIC_MESHES ${PROJECT_SOURCE_DIR}/../shared/meshes CACHE PATH "Other projects' Gmsh files; their test skips without them")

add_library(pudwr_test_support STATIC EXCLUDE_FROM_ALL)
pudwr_sources(pudwr_test_support support)
target_link_libraries(pudwr_test_support PUBLIC pudwr_apps)

set(PUDWR_GOOGLETEST "" CACHE PATH "GoogleTest's source, to build it in place of an installed one")
if(PUDWR_GOOGLETEST)
  add_subdirectory(${PUDWR_GOOGLETEST} googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest CONFIG QUIET)
endif()

# The tests start the program from a shell, so a cross-compiled one gets a script with its emulator.
set(program $<TARGET_FILE:pudwr_program>)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
  file(GENERATE OUTPUT emulated_pudwr CONTENT "#!/bin/sh\nexec ${emulator} '${program}' \"$@\"\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  set(program ${CMAKE_CURRENT_BINARY_DIR}/emulated_pudwr)
endif()

if(TARGET GTest::gmock_main)
  add_executable(pudwr_tests)
  pudwr_sources(pudwr_tests mesh fem solver)
  pudwr_sources(pudwr_tests dwr apps)
  pudwr_sources(pudwr_tests core)
  target_link_libraries(pudwr_tests PRIVATE pudwr_test_support pudwr_manufactured GTest::gmock_main)
  target_compile_options(pudwr_tests PRIVATE -O0)
  target_compile_definitions(pudwr_tests PRIVATE
    PUDWR_SOURCE_DIR="${PROJECT_SOURCE_DIR}" PUDWR_PUBLIC_MESHES="${PUDWR_PUBLIC_MESHES}"
    PUDWR_PROGRAM="${program}" $<$<BOOL:${PUDWR_SANITIZE}>:PUDWR_SANITIZE>
    $<$<BOOL:${CMAKE_CROSSCOMPILING_EMULATOR}>:PUDWR_EMULATED>)
  add_dependencies(pudwr_tests pudwr_program)
  include(GoogleTest)
  gtest_discover_tests(pudwr_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit TIMEOUT 300)
  # A layer's label runs the unit tests of its part of the core too, beside verify/layers.
  set(core_tests_of_mesh CoreMesh.*:CoreConstraints.*)
  set(core_tests_of_fem CoreFunction.*:*ResidualsAndMatrices*)
  set(core_tests_of_solver Newton.*:DeuflhardRule.*:CoreUmfpack.*)
  set(core_tests_of_dwr CoreLoop.*:CoreEstimator.*:Marking.*:CombinedGoal.*:*EveryPartOfEta*)
  foreach(layer ${pudwr_layers})
    add_test(NAME core_${layer} COMMAND pudwr_tests --gtest_filter=${core_tests_of_${layer}})
    set_tests_properties(core_${layer} PROPERTIES LABELS ${layer} TIMEOUT 300)
  endforeach()
else()
  message(STATUS "GoogleTest and GoogleMock were not found, so the unit tests are left out")
endif()

foreach(check documents formats python results)
  add_test(NAME ${check} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/scripts/check_${check}.py ${PROJECT_BINARY_DIR})
  set_tests_properties(${check} PROPERTIES LABELS unit TIMEOUT 600 SKIP_RETURN_CODE 77)
endforeach()

# Without PUDWR_FUZZ they are only known to the linter.
foreach(parser problem_file gmsh table_file)
  add_executable(fuzz_${parser} EXCLUDE_FROM_ALL fuzz/${parser}.cpp)
  target_link_libraries(fuzz_${parser} PRIVATE pudwr_apps)
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
