# micromacro_add_plugin(NAME SOURCE...) builds libNAME.so, for the parameter `Shared libraries`.
function(micromacro_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE MicroMacro::micromacro MicroMacro::fast_linker)
endfunction()
