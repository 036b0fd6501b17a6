# MicroMacro::dealii: the optimized deal.II with all that it was built with.
# It is made anew wherever the package is used, so that it follows deal.II to another place.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR} ${MICROMACRO_DEAL_II_PATH})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "micromacro needs deal.II 9.4 or later. Install libdeal.ii-dev, "
    "or pass -DDEAL_II_DIR=/path/to/deal.II.")
endif()
foreach(feature WITH_MPI WITH_PETSC WITH_TRILINOS TRILINOS_WITH_SACADO WITH_HDF5)
  if(NOT DEAL_II_${feature})
    message(FATAL_ERROR "micromacro needs a deal.II that was built with DEAL_II_${feature}.")
  endif()
endforeach()

# Of deal.II's flags, those that change the meaning of its headers.
separate_arguments(micromacro_deal_flags UNIX_COMMAND
  "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_RELEASE}")
string(REGEX MATCH "-std=[a-z]+\\+\\+([0-9][0-9])" micromacro_deal_standard "${DEAL_II_CXX_FLAGS}")
set(micromacro_deal_standard ${CMAKE_MATCH_1})
list(FILTER micromacro_deal_flags INCLUDE REGEX "^-(m|D|fopenmp|pthread|stdlib|fabi)")
list(FILTER micromacro_deal_flags EXCLUDE REGEX "FORTIFY|NDEBUG")
string(REPLACE ";" " " micromacro_deal_build "${DEAL_II_VERSION};${micromacro_deal_flags}")
string(STRIP "${micromacro_deal_build}" micromacro_deal_build)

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
  foreach(flag IN LISTS micromacro_deal_flags)
    target_compile_options(MicroMacro::dealii INTERFACE $<$<COMPILE_LANGUAGE:CXX>:${flag}>)
  endforeach()
  if(micromacro_deal_standard)
    target_compile_features(MicroMacro::dealii INTERFACE cxx_std_${micromacro_deal_standard})
  endif()
  include(${CMAKE_CURRENT_LIST_DIR}/debug_check.cmake)
endif()
