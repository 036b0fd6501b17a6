# MicroMacro::dealii: the optimized deal.II with all that it was built with.
# It is made anew wherever the package is used, so that the package holds no absolute paths.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "micromacro needs deal.II 9.4 or later. Install libdeal.ii-dev, "
    "or pass -DDEAL_II_DIR=/path/to/deal.II.")
endif()
foreach(feature MPI PETSC TRILINOS HDF5 MUPARSER)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "micromacro needs a deal.II that was built with ${feature}.")
  endif()
endforeach()

if(NOT TARGET MicroMacro::dealii)
  add_library(MicroMacro::dealii INTERFACE IMPORTED GLOBAL)
  if(TARGET dealii::dealii_release)
    target_link_libraries(MicroMacro::dealii INTERFACE dealii::dealii_release)
  elseif(DEAL_II_BUILD_TYPE MATCHES "Release")
    target_include_directories(MicroMacro::dealii INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(MicroMacro::dealii INTERFACE ${DEAL_II_USER_DEFINITIONS})
    target_link_libraries(MicroMacro::dealii INTERFACE ${DEAL_II_LIBRARIES_RELEASE})
  else()
    message(FATAL_ERROR "micromacro needs the release build of deal.II.")
  endif()
endif()
