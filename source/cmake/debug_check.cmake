# deal.II's two builds lay out their classes differently, so a program with both fails at random.
# Projects made after its tutorial choose the debug build unless they are told otherwise.

function(micromacro_refuse_debug_deal directory)
  get_property(targets DIRECTORY "${directory}" PROPERTY BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_property(libraries TARGET ${target} PROPERTY LINK_LIBRARIES)
    if(libraries MATCHES "MicroMacro::micromacro" AND
       libraries MATCHES "deal[._](ii|II)\\.g|dealii::dealii_debug")
      message(FATAL_ERROR "The target ${target} links the debug build of deal.II, and micromacro "
        "needs its release build. Run cmake with -DCMAKE_BUILD_TYPE=Release, or write "
        "deal_ii_setup_target(${target} RELEASE).")
    endif()
  endforeach()
  get_property(subdirectories DIRECTORY "${directory}" PROPERTY SUBDIRECTORIES)
  foreach(subdirectory IN LISTS subdirectories)
    micromacro_refuse_debug_deal("${subdirectory}")
  endforeach()
endfunction()

if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.19)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}"
    CALL micromacro_refuse_debug_deal "${CMAKE_SOURCE_DIR}")
endif()
