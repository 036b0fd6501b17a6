find_package(GTest REQUIRED)

add_executable(library_tests
  library/main.cc
  library/box_muller_test.cc
  library/domain_test.cc
  library/expression_test.cc
  library/groups_test.cc
  library/host_test.cc
  library/machine_test.cc
  library/noise_test.cc
  library/properties_test.cc
  library/spread_test.cc
  library/stability_test.cc
  library/vectors_test.cc)
target_link_libraries(library_tests PRIVATE micromacro micromacro_internals GTest::gtest)
set_source_files_properties(library/box_muller_test.cc PROPERTIES
  COMPILE_DEFINITIONS MICROMACRO_LANES=portable)
foreach(suite Domain Expression Groups Host Machine Noise Properties Spread Stability Vectors)
  add_test(NAME ${suite} COMMAND library_tests --gtest_filter=${suite}.*)
endforeach()
add_test(NAME PortableNoise COMMAND library_tests --gtest_filter=Noise.*)
set_tests_properties(PortableNoise PROPERTIES ENVIRONMENT MICROMACRO_INSTRUCTION_SET=portable)
add_test(NAME TwoRanks COMMAND
  mpirun --allow-run-as-root --oversubscribe -np 2 $<TARGET_FILE:library_tests>
  --gtest_filter=Groups.*:Host.*:Machine.*:Vectors.*)
add_test(NAME FourRanks COMMAND
  mpirun --allow-run-as-root --oversubscribe -np 4 $<TARGET_FILE:library_tests>
  --gtest_filter=Spread.*)

# Two mpiruns at once can delete each other's temporary directory.
set_tests_properties(TwoRanks FourRanks PROPERTIES RESOURCE_LOCK mpirun)

micromacro_add_plugin(rayleigh ../doc/examples/rayleigh/rayleigh.cc)
target_link_libraries(rayleigh PRIVATE micromacro_internals)
foreach(name models same_name other_version)
  micromacro_add_plugin(${name} plugins/${name}.cc)
  target_link_libraries(${name} PRIVATE micromacro_internals)
endforeach()

add_executable(load_deal benchmarks/load_deal.cc)
target_link_libraries(load_deal PRIVATE MicroMacro::dealii micromacro_internals)
target_link_options(load_deal PRIVATE LINKER:--as-needed)

# Its bare sweep gets the best that the processor has, as the library's does.
add_executable(sweep_cost EXCLUDE_FROM_ALL benchmarks/sweep_cost.cc)
target_link_libraries(sweep_cost PRIVATE micromacro micromacro_internals)
target_compile_options(sweep_cost PRIVATE -O3 -march=native -ffp-contract=fast)

# Other builds compile these. Here they are only made known to clang-tidy.
file(GLOB built_elsewhere ../doc/examples/*/*.cc fuzz/*.cc package/*/*.cc)
add_library(built_elsewhere OBJECT EXCLUDE_FROM_ALL ${built_elsewhere})
target_link_libraries(built_elsewhere PRIVATE micromacro micromacro_internals)

add_library(threaded_blas MODULE support/threaded_blas.cc)
target_link_libraries(threaded_blas PRIVATE micromacro_internals)

add_library(fork_server MODULE support/fork_server.cc)
target_link_libraries(fork_server PRIVATE micromacro_internals ${CMAKE_DL_LIBS})
