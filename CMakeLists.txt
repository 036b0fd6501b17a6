cmake_minimum_required(VERSION 3.25)

file(STRINGS include/micromacro/base/version.h version_line REGEX "define MICROMACRO_VERSION")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(MicroMacro VERSION ${version} LANGUAGES CXX
  DESCRIPTION "Asymptotic-preserving solver for stochastic linear kinetic equations")

option(MICROMACRO_TESTS "Build the tests and benchmarks" OFF)
option(MICROMACRO_WERROR "Treat warnings as errors" OFF)
option(MICROMACRO_PYTHON_MODULE "Build the Python module, if pybind11 is there" ${PROJECT_IS_TOP_LEVEL})
option(MICROMACRO_INSTALL "Add the install rules and the Debian package" ${PROJECT_IS_TOP_LEVEL})
option(MICROMACRO_UNITY_BUILD "Compile the files of each folder together, which is much faster" ON)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  # This puts the standard on the command line, for tools whose default is older than GCC's.
  set(CMAKE_CXX_EXTENSIONS OFF)
  find_program(MICROMACRO_COMPILER_CACHE ccache DOC "The compiler cache, or OFF for none")
  if(MICROMACRO_COMPILER_CACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${MICROMACRO_COMPILER_CACHE})
  endif()
endif()

include(GNUInstallDirs)
include(source/cmake/deal.cmake)
include(source/cmake/fast_linker.cmake)
include(source/cmake/plugin.cmake)

add_subdirectory(source)
if(MICROMACRO_INSTALL)
  include(source/cmake/install.cmake)
endif()
if(MICROMACRO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
