# A project as deal.II's tutorial lays them out, with the two lines of doc/library.md.
cmake_minimum_required(VERSION 3.3.0)
set(TARGET "paper")
set(TARGET_SRC ../fetch/paper.cc)

find_package(deal.II 9.4.0 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
deal_ii_initialize_cached_variables()
project(${TARGET})
deal_ii_invoke_autopilot()

find_package(MicroMacro 1.0 REQUIRED)
target_link_libraries(${TARGET} MicroMacro::micromacro MicroMacro::fast_linker)
