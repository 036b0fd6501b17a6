find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS filesystem program_options)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(SACADO_INCLUDE_DIR Sacado_Fad_SFad.hpp HINTS ${DEAL_II_INCLUDE_DIRS}
  PATH_SUFFIXES trilinos REQUIRED)
# The axes of results.h5 take HDF5's high-level library, which lies beside the one of deal.II.
set(hdf5_library ${DEAL_II_LIBRARIES})
list(FILTER hdf5_library INCLUDE REGEX "/libhdf5[^/]*$")
list(TRANSFORM hdf5_library REPLACE "/[^/]*$" "")
find_library(HDF5_HL_LIBRARY hdf5_hl HINTS ${hdf5_library} REQUIRED)

# What every target of this project is compiled with, tests too.
add_library(micromacro_internals INTERFACE)
target_compile_features(micromacro_internals INTERFACE cxx_std_17)
target_include_directories(micromacro_internals INTERFACE . ../include)
target_include_directories(micromacro_internals SYSTEM INTERFACE
  ${RANDOM123_INCLUDE_DIR} ${SACADO_INCLUDE_DIR})
target_compile_options(micromacro_internals INTERFACE -Wall -Wextra -Wpedantic
  $<$<BOOL:${MICROMACRO_WERROR}>:-Werror>
  # A project that fetches this one may have no build type.
  $<$<CONFIG:>:-O2>)
target_link_libraries(micromacro_internals INTERFACE MicroMacro::fast_linker)

include(cmake/sources.cmake)
add_library(micromacro SHARED ${library_sources})
add_library(MicroMacro::micromacro ALIAS micromacro)
set_target_properties(micromacro PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD ${MICROMACRO_UNITY_BUILD}
  UNITY_BUILD_MODE GROUP)
target_compile_features(micromacro PUBLIC cxx_std_17)
target_compile_options(micromacro PRIVATE -fno-semantic-interposition)
target_include_directories(micromacro PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(micromacro
  PUBLIC MicroMacro::dealii
  PRIVATE $<BUILD_INTERFACE:micromacro_internals> Boost::filesystem Boost::program_options
    Eigen3::Eigen Threads::Threads ZLIB::ZLIB ${HDF5_HL_LIBRARY} ${CMAKE_DL_LIBS})
# deal.II lists some two hundred libraries. Naming only those that are used shortens every start.
target_link_options(micromacro PUBLIC LINKER:--as-needed)

# The hot loops, once for each instruction set. They are always optimized: a function that was not
# inlined could be shared by the linker with code that must run on any processor.
set(instruction_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND instruction_sets avx2 avx512)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mavx512f -mavx512dq -mfma)
  find_library(SLEEF_LIBRARY sleef REQUIRED)
  find_path(SLEEF_INCLUDE_DIR sleef.h REQUIRED)
  target_include_directories(micromacro_internals SYSTEM INTERFACE ${SLEEF_INCLUDE_DIR})
  target_link_libraries(micromacro PRIVATE ${SLEEF_LIBRARY})
endif()
foreach(set IN LISTS instruction_sets)
  add_library(micromacro_${set} OBJECT ${lane_sources})
  set_target_properties(micromacro_${set} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(micromacro_${set} PRIVATE micromacro_internals)
  target_compile_definitions(micromacro_${set} PRIVATE
    MICROMACRO_LANES=${set} MICROMACRO_LANES_${set})
  target_compile_options(micromacro_${set} PRIVATE
    -O3 -ffp-contract=fast -fno-math-errno -fno-semantic-interposition ${${set}_flags})
  target_sources(micromacro PRIVATE $<TARGET_OBJECTS:micromacro_${set}>)
endforeach()

add_executable(micromacro_program program/main.cc)
add_executable(MicroMacro::program ALIAS micromacro_program)
set_target_properties(micromacro_program PROPERTIES
  OUTPUT_NAME micromacro EXPORT_NAME program RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(micromacro_program PRIVATE
  micromacro $<BUILD_INTERFACE:micromacro_internals> ${CMAKE_DL_LIBS})

add_subdirectory(python)
