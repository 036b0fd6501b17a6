include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/MicroMacro)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(micromacro_program PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
# A deal.II outside the system's directories must still be found after installation.
set_target_properties(micromacro micromacro_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS micromacro micromacro_program EXPORT MicroMacroTargets)
install(PROGRAMS ${PROJECT_BINARY_DIR}/package/micromacro-plot TYPE BIN)
install(DIRECTORY source/python/micromacro DESTINATION ${MICROMACRO_PYTHON_DIRECTORY}
  PATTERN __pycache__ EXCLUDE)
if(TARGET micromacro_python)
  # A wheel has the library inside the package.
  file(RELATIVE_PATH package_to_lib ${CMAKE_INSTALL_PREFIX}/${MICROMACRO_PYTHON_DIRECTORY}/micromacro
    ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(micromacro_python PROPERTIES
    INSTALL_RPATH "$ORIGIN;$ORIGIN/${package_to_lib}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS micromacro_python DESTINATION ${MICROMACRO_PYTHON_DIRECTORY}/micromacro)
endif()
install(DIRECTORY include/micromacro TYPE INCLUDE)
install(DIRECTORY parameters DESTINATION ${CMAKE_INSTALL_DATADIR}/micromacro)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/micromacro USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE PATTERN build EXCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/micromacro)

install(EXPORT MicroMacroTargets NAMESPACE MicroMacro:: DESTINATION ${package_directory})
write_basic_package_version_file(MicroMacroConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(source/cmake/MicroMacroConfig.cmake.in package/MicroMacroConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/package/MicroMacroConfig.cmake
  source/cmake/deal.cmake source/cmake/debug_check.cmake source/cmake/fast_linker.cmake
  source/cmake/plugin.cmake
  ${PROJECT_BINARY_DIR}/MicroMacroConfigVersion.cmake DESTINATION ${package_directory})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME micromacro)
  set(CPACK_PACKAGE_CONTACT "The micromacro maintainers")
  set(CPACK_PACKAGE_DESCRIPTION
    "A program and a deal.II library for transport in a fluctuating medium,
at one cost and accuracy from free streaming to diffusion.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Beside the shared libraries: the headers and the CMake package need deal.II's, the program needs
  # Open MPI's run-time files, and the Python package what it imports.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libdeal.ii-dev, openmpi-bin, python3, python3-h5py, python3-matplotlib, python3-numpy, \
python3-tqdm, python3-xarray")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, python3-netcdf4")
  include(CPack)
endif()
