#pragma once

#include "noise/noise_field.h"

namespace MicroMacro::internal {

/// The source of the standard normals ξ. They are a pure function of seed, realization, step and
/// mode, or come from a file.
class BrownianPaths {
public:
  BrownianPaths(const NoiseSettings &settings, std::size_t n_modes, std::uint64_t seed);

  bool is_replay() const { return !file.empty(); }

  /// The replayed numbers, row by row.
  const std::vector<double> &increments() const { return table.entries; }

  /// Throws an InputError if a replayed file ends before this many steps.
  void require_steps(std::uint64_t n_steps) const;

  /// Fills the normals of @p buffers for a batch of consecutive realizations. Thread-safe.
  void draw(std::uint64_t first_realization, std::uint64_t step, NoiseBuffers &buffers) const;

private:
  std::uint64_t seed;
  unsigned substeps;
  std::string file;
  Matrix<double> table;
};

} // namespace MicroMacro::internal
