#pragma once

#include <cstdint>
#include <string>

/// Sizes past which input is refused. doc/input.md lists them.
namespace MicroMacro::internal::limits {

constexpr std::uint64_t parameter_file_bytes = 4U << 20U;
constexpr std::uint64_t increments_file_bytes = 1U << 30U;
constexpr std::uint64_t table_bytes = 64U << 20U;
constexpr std::uint64_t table_rows = 100'000;
constexpr std::uint64_t table_columns = 1000;
constexpr std::uint64_t detectors = 10'000;
constexpr std::uint64_t tally_cells = 10'000'000;
constexpr std::uint64_t library_bytes = 1U << 30U;
constexpr std::uint64_t library_entries = 200'000'000;
constexpr std::uint64_t groups = 2000;
constexpr std::uint64_t delayed_families = 100;
constexpr std::uint64_t scattering_degree = 32;
constexpr std::uint64_t materials = 1000;
constexpr std::uint64_t mesh_file_bytes = 1U << 30U;
constexpr std::uint64_t domain_degree = 4;
constexpr std::uint64_t simplex_degree = 2;
constexpr std::uint64_t direction_order = 64;
constexpr std::uint64_t ray_order = 512;
constexpr std::uint64_t azimuths = 8192;
constexpr std::uint64_t beam_directions = 96;
constexpr std::uint64_t point_sources = 10'000;
constexpr std::uint64_t included_files = 256;
constexpr std::uint64_t statements = 10'000;
constexpr std::uint64_t brackets = 2000;
constexpr std::uint64_t nesting = 64;
constexpr std::uint64_t open_operators = 2000;
constexpr std::uint64_t expression_length = 16000;
constexpr std::uint64_t constants = 1000;
constexpr std::uint64_t cells = 10'000'000;
constexpr std::uint64_t degree = 6;
constexpr std::uint64_t velocities = 512;
constexpr std::uint64_t fourier_modes = 1'000'000;
constexpr std::uint64_t covariance_points = 4096;
constexpr std::uint64_t covariance_modes = 2000;
constexpr std::uint64_t substeps = 1'000'000;
constexpr std::uint64_t output_times = 100'000;
constexpr std::uint64_t steps = 10'000'000'000;
constexpr std::uint64_t realizations = 4'000'000'000;
constexpr std::uint64_t rank = 100'000;
constexpr std::uint64_t threads = 4096;

/// Throws an InputError unless lowest <= value <= highest.
void require_range(const std::string &parameter, std::uint64_t value, std::uint64_t lowest,
                   std::uint64_t highest);

} // namespace MicroMacro::internal::limits
