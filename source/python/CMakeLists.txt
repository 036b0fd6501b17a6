# The package micromacro, in python/ of the build. Its plots work without the compiled module.

# The first python3 on the PATH may not see the system's packages, so each one is tried.
function(micromacro_imports_matplotlib result candidate)
  execute_process(COMMAND ${candidate} -c "import matplotlib, numpy"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()

find_program(MICROMACRO_PYTHON python3 HINTS /usr/bin VALIDATOR micromacro_imports_matplotlib
  DOC "A Python 3 that has Matplotlib")
if(MICROMACRO_PYTHON)
  set(interpreter ${MICROMACRO_PYTHON})
else()
  message(STATUS "No Python with Matplotlib was found: micromacro-plot will need one.")
  set(interpreter "/usr/bin/env python3")
endif()

set(package ${PROJECT_BINARY_DIR}/python/micromacro)
file(GLOB files CONFIGURE_DEPENDS micromacro/*.py micromacro/*.pyi micromacro/py.typed)
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  configure_file(${file} ${package}/${name} COPYONLY)
endforeach()

set(MICROMACRO_PYTHON_DIRECTORY lib/python3/dist-packages CACHE STRING
  "Where the Python package is installed, relative to the prefix")
set(packages python)
configure_file(micromacro-plot.in ${PROJECT_BINARY_DIR}/micromacro-plot @ONLY)
file(RELATIVE_PATH packages ${CMAKE_INSTALL_FULL_BINDIR}
  ${CMAKE_INSTALL_PREFIX}/${MICROMACRO_PYTHON_DIRECTORY})
configure_file(micromacro-plot.in ${PROJECT_BINARY_DIR}/package/micromacro-plot @ONLY)

if(MICROMACRO_PYTHON_MODULE AND MICROMACRO_PYTHON)
  set(Python_EXECUTABLE ${MICROMACRO_PYTHON})
  find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
  find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h)
endif()
if(Python_Development.Module_FOUND AND PYBIND11_INCLUDE_DIR AND MICROMACRO_PYTHON_MODULE)
  Python_add_library(micromacro_python MODULE WITH_SOABI module.cc mpi_lifetime.cc runtime.cc)
  set_target_properties(micromacro_python PROPERTIES
    OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden)
  target_include_directories(micromacro_python SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR})
  target_link_libraries(micromacro_python PRIVATE micromacro micromacro_internals)
elseif(MICROMACRO_PYTHON_MODULE)
  message(STATUS "The Python module is left out: it needs python3-dev and pybind11-dev.")
endif()
