cmake_minimum_required(VERSION 3.25)
project(MicroMacroFuzz CXX)

add_compile_options(-O1 -g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=address,undefined)
add_subdirectory(../.. micromacro EXCLUDE_FROM_ALL)

add_executable(input_fuzzer input_fuzzer.cc)
target_link_libraries(input_fuzzer PRIVATE micromacro micromacro_internals)
target_link_options(input_fuzzer PRIVATE -fsanitize=fuzzer)
