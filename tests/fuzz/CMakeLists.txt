cmake_minimum_required(VERSION 3.25)
project(MicroMacroFuzz CXX)

add_compile_options(-O1 -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=address,undefined)
add_subdirectory(../.. micromacro EXCLUDE_FROM_ALL)

# The kernels read no input, and would take half an hour to compile with the sanitizers.
foreach(set portable avx2 avx512)
  if(TARGET micromacro_${set})
    target_compile_options(micromacro_${set} PRIVATE -fno-sanitize=all -O1)
  endif()
endforeach()

add_executable(input_fuzzer input_fuzzer.cc)
target_link_libraries(input_fuzzer PRIVATE micromacro micromacro_internals)
target_link_options(input_fuzzer PRIVATE -fsanitize=fuzzer)
