# Defines the library MicroMacro::micromacro, the program MicroMacro::program,
# and the function micromacro_add_plugin.
include(${CMAKE_CURRENT_LIST_DIR}/deal.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/MicroMacroTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/plugin.cmake)
