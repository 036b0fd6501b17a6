# MicroMacro::fast_linker: a target that links with mold, lld or gold, whichever works first.
# GNU ld reads all of deal.II's two hundred libraries for each program, which takes half a minute.
# It is a target of its own, since the choice of a host's linker belongs to the host.

if(NOT TARGET MicroMacro::fast_linker)
  add_library(MicroMacro::fast_linker INTERFACE IMPORTED GLOBAL)
  if(CMAKE_VERSION VERSION_GREATER_EQUAL 3.18 AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld")
    include(CheckLinkerFlag)
    set(micromacro_linkers mold lld gold)
    # lld cannot read the objects that GCC makes for link-time optimization.
    if(CMAKE_INTERPROCEDURAL_OPTIMIZATION OR CMAKE_CXX_FLAGS MATCHES "-flto")
      list(REMOVE_ITEM micromacro_linkers lld)
    endif()
    foreach(micromacro_linker IN LISTS micromacro_linkers)
      check_linker_flag(CXX -fuse-ld=${micromacro_linker} MICROMACRO_HAS_${micromacro_linker})
      if(MICROMACRO_HAS_${micromacro_linker})
        target_link_options(MicroMacro::fast_linker INTERFACE -fuse-ld=${micromacro_linker})
        break()
      endif()
    endforeach()
  endif()
endif()
