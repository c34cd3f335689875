# What `make install` and the .deb hold: the program, the library with its public headers, the manual.
include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pudwr)

install(TARGETS pudwr pudwr_core EXPORT pudwrTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
foreach(layer ${pudwr_layers})
  install(DIRECTORY ${layer}/include/pudwr TYPE INCLUDE REGEX "/(error|point|marking|weighting)\\.hpp$" EXCLUDE)
endforeach()
# These public headers belong to the core. In the source, include/pudwr only forwards to them.
install(FILES mesh/error.hpp mesh/point.hpp dwr/marking.hpp dwr/weighting.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/pudwr)
install(EXPORT pudwrTargets NAMESPACE pudwr:: DESTINATION ${config_folder})
# Every release keeps the earlier ones' interface.
write_basic_package_version_file(pudwrConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(apps/package/pudwrConfig.cmake.in pudwrConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/pudwrConfig.cmake solver/FindSuiteSparse.cmake ${PROJECT_BINARY_DIR}/pudwrConfigVersion.cmake
  DESTINATION ${config_folder})
install(FILES README.md CHANGELOG.md LICENSE apps/package/NOTICE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY apps/lessons apps/problems DESTINATION ${CMAKE_INSTALL_DOCDIR}/apps)
if(PUDWR_PROGRAM)
  # Keeps the path to a SuiteSparse outside the system's folders.
  set_target_properties(pudwr_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS pudwr_program)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_CMAKE_GENERATOR Ninja)  # with Makefiles, CPack would first build the tests too
  set(CPACK_PACKAGE_CONTACT "The pudwr project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0, libsuitesparse-dev")
  include(CPack)
endif()
