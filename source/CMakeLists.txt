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

add_library(micromacro SHARED
  base/error.cc
  base/limits.cc
  base/lists.cc
  base/text.cc
  machine/communicator.cc
  machine/file_sink.cc
  machine/keys.cc
  machine/lanes.cc
  machine/numbering.cc
  machine/parallel_for.cc
  machine/process_start.cc
  machine/resources.cc
  machine/routes.cc
  algebra/chain_solvers.cc
  algebra/dense.cc
  algebra/eigenvalues.cc
  algebra/krylov.cc
  algebra/linear_solver.cc
  algebra/petsc.cc
  algebra/quadrature.cc
  input/assignments.cc
  input/axis.cc
  input/coefficient.cc
  input/column.cc
  input/constants.cc
  input/delimited_text.cc
  input/expression.cc
  input/feature_search.cc
  input/features.cc
  input/formula.cc
  input/formula_parser.cc
  input/formula_tokens.cc
  input/model_parameters.cc
  input/parameter_section.cc
  input/parameter_table.cc
  input/parameter_text.cc
  input/prm_reader.cc
  input/range.cc
  input/registry.cc
  input/sampling.cc
  input/section_scope.cc
  input/table.cc
  input/tables.cc
  input/text_file.cc
  input/tree_reader.cc
  velocity/collision_matrix.cc
  velocity/directions.cc
  velocity/kernels.cc
  velocity/parameters.cc
  velocity/varying_kernel.cc
  velocity/velocities.cc
  noise/brownian_paths.cc
  noise/covariance_noise.cc
  noise/fourier_noise.cc
  noise/fourier_transform.cc
  noise/increments_file.cc
  noise/listed_noise.cc
  noise/noise_field.cc
  noise/parameters.cc
  noise/stand_ins.cc
  time/graded_steps.cc
  time/interval.cc
  time/parameters.cc
  time/path.cc
  time/runge_kutta.cc
  time/schedule.cc
  time/state.cc
  time/step_choice.cc
  time/stepper.cc
  time/timed_data.cc
  slab/data_features.cc
  slab/data_sampler.cc
  slab/equation.cc
  slab/growth.cc
  slab/medium.cc
  slab/memory.cc
  slab/mesh_warnings.cc
  slab/observables.cc
  slab/projection.cc
  slab/sensitivity.cc
  slab/slab.cc
  slab/slab_output.cc
  slab/space.cc
  slab/stability.cc
  slab/steps/beam_stage.cc
  slab/steps/crank_nicolson.cc
  slab/steps/explicit.cc
  slab/steps/implicit.cc
  slab/steps/make_stepper.cc
  slab/steps/smm.cc
  slab/variation.cc
  slab/vectors.cc
  slab/weak_form.cc
  domain/box_mesh.cc
  domain/cell_shape.cc
  domain/domain.cc
  domain/domain_fields.cc
  domain/domain_grid.cc
  domain/domain_loads.cc
  domain/domain_medium.cc
  domain/domain_step.cc
  domain/domain_vtu.cc
  domain/elements.cc
  domain/gmsh_file.cc
  domain/grid_faces.cc
  domain/grid_nodes.cc
  domain/halo.cc
  domain/hypercubes.cc
  domain/locator.cc
  domain/mesh_settings.cc
  domain/path_memory.cc
  domain/point_sampler.cc
  domain/stage_operator.cc
  domain/stage_setup.cc
  domain/sweep_plan.cc
  domain/triangulation.cc
  accuracy/domain_check.cc
  accuracy/error_report.cc
  accuracy/grazing_error.cc
  accuracy/mean_error.cc
  accuracy/parameters.cc
  accuracy/slab_check.cc
  accuracy/slab_family.cc
  accuracy/slab_mesher.cc
  accuracy/slab_refinement.cc
  accuracy/variance_error.cc
  ensemble/batch_runner.cc
  ensemble/checkpoint.cc
  ensemble/covariance.cc
  ensemble/exact_moments.cc
  ensemble/job.cc
  ensemble/monte_carlo.cc
  ensemble/parameters.cc
  ensemble/path_progress.cc
  ensemble/quantile_sketch.cc
  ensemble/run.cc
  ensemble/runner.cc
  ensemble/running_statistics.cc
  ensemble/sample.cc
  ensemble/sample_warnings.cc
  ensemble/stored_fields.cc
  output/csv.cc
  output/datasets.cc
  output/directory.cc
  output/file_lock.cc
  output/files.cc
  output/hdf5.cc
  output/run_json.cc
  output/vtu.cc
  output/whole_dataset.cc
  driver/checkpointer.cc
  driver/domain_geometry.cc
  driver/domain_solver.cc
  driver/file_input.cc
  driver/file_run.cc
  driver/host_session.cc
  driver/settings.cc
  driver/simulation.cc
  driver/simulation_run.cc
  driver/slab_geometry.cc
  driver/solver.cc
  program/command_line.cc
  program/console.cc
  program/program.cc
  program/summary.cc)
add_library(MicroMacro::micromacro ALIAS micromacro)
set_target_properties(micromacro PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  VISIBILITY_INLINES_HIDDEN ON)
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
  add_library(micromacro_${set} OBJECT
    algebra/dense_lanes.cc
    noise/fourier_lanes.cc
    noise/noise_lanes.cc
    slab/steps/step_lanes.cc
    domain/stage_lanes.cc
    domain/sweep_lanes.cc
    ensemble/covariance_lanes.cc)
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
