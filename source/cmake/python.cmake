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
  set(plot_interpreter ${MICROMACRO_PYTHON})
else()
  message(STATUS "No Python with Matplotlib was found: micromacro-plot will need one.")
  set(plot_interpreter "/usr/bin/env python3")
endif()

set(plot_source ${PROJECT_SOURCE_DIR}/source/python/micromacro_plot.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${plot_source})
file(READ ${plot_source} plot_text)
file(WRITE ${PROJECT_BINARY_DIR}/micromacro-plot "#!${plot_interpreter}\n${plot_text}")
file(CHMOD ${PROJECT_BINARY_DIR}/micromacro-plot PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
  GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
