cmake_minimum_required(VERSION 3.25)
project(MicroMacroExamples CXX)

find_package(MicroMacro 1.2 REQUIRED)

micromacro_add_plugin(rayleigh rayleigh/rayleigh.cc)

foreach(program rayleigh/compare heat/heat ring/ring adapt/adapt fit/fit)
  cmake_path(GET program FILENAME name)
  add_executable(${name} ${program}.cc)
  target_link_libraries(${name} PRIVATE MicroMacro::micromacro MicroMacro::fast_linker)
endforeach()

enable_testing()
add_test(NAME rayleigh_runs COMMAND MicroMacro::program ${PROJECT_SOURCE_DIR}/rayleigh/rayleigh.prm
  --set "Shared libraries=$<TARGET_FILE:rayleigh>")
add_test(NAME rayleigh_equals_its_expression COMMAND compare $<TARGET_FILE:rayleigh>)
add_test(NAME heat_conserves_energy COMMAND heat)
add_test(NAME ring_conserves_energy COMMAND ring)
add_test(NAME adapt_keeps_the_mass COMMAND adapt)
add_test(NAME fit_recovers_the_scattering COMMAND fit)
