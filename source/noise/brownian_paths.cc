#include "noise/brownian_paths.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/text_file.h"
#include "machine/resources.h"
#include "noise/increments_file.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace MicroMacro::internal {

BrownianPaths::BrownianPaths(const NoiseSettings &settings, std::size_t n_modes, std::uint64_t seed)
    : seed(seed), substeps(settings.substeps), file(settings.increments_file)
{
  limits::require_range("Noise/Substeps", substeps, 1, limits::substeps);
  if (!is_replay())
    return;
  std::error_code unknown_size;
  const auto size = std::filesystem::file_size(file, unknown_size);
  if (!unknown_size && size <= limits::increments_file_bytes)
    require_memory(increments_key, 6. * static_cast<double>(size), "use a shorter file");
  const std::string bytes = read_bytes(file, limits::increments_file_bytes, increments_key);
  if (n_modes == 0)
    throw InputError(increments_key, "there is no noise to replay; choose a Noise/Model");
  table = parse_increments(decode_text(bytes, file, increments_key), file, n_modes);
}

void BrownianPaths::require_steps(std::uint64_t n_steps) const
{
  if (is_replay() && table.rows < n_steps * substeps)
    throw InputError(increments_key,
                     concat("'", file, "' has too few rows: ", table.rows, ", where ", n_steps,
                            " steps need ", n_steps * substeps));
}

void BrownianPaths::draw(std::uint64_t first_realization, std::uint64_t step,
                         NoiseBuffers &buffers) const
{
  if (!is_replay()) {
    active_kernels<NoiseKernels>().draw_normals(
        {seed, first_realization, step * substeps, substeps}, buffers.normals.size() / 2,
        buffers.normals.data(), buffers.scratch.data());
    return;
  }
  require_steps(step + 1);
  for (std::size_t k = 0; k < table.columns; ++k) {
    double sum = 0;
    for (unsigned i = 0; i < substeps; ++i)
      sum += table(step * substeps + i, k);
    std::fill_n(buffers.normals[k].values, n_lanes, sum / std::sqrt(substeps));
  }
}

} // namespace MicroMacro::internal
