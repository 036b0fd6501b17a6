cmake_minimum_required(VERSION 3.25)
project(Fetching CXX)

include(FetchContent)
FetchContent_Declare(MicroMacro GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
FetchContent_MakeAvailable(MicroMacro)

add_executable(paper paper.cc)
target_link_libraries(paper PRIVATE MicroMacro::micromacro MicroMacro::fast_linker)
