#pragma once

#include <micromacro/accuracy/accuracy.h>
#include <micromacro/schemes/problem.h>

#include <array>

namespace MicroMacro::internal {

/// What a discretization can be refined in.
enum Source : std::size_t { from_mesh, from_velocities, from_step, n_sources };

using BySource = std::array<double, n_sources>;

/// The one with the largest error. One that is NaN does not count.
Source largest_of(const BySource &errors);

struct ErrorReport {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(errors.mesh, errors.velocities, errors.step, errors.total, errors.variance,
            variance_parts, failure, advice_on_mesh, remedy, negative_density, shortfall);
  }

  /// Sets the parts of the error of the mean, and their sum.
  void set_mean(const BySource &parts);
  void set_variance(const BySource &parts);

  /// One that names the key to change, if an error is large.
  std::optional<std::string> warning(const Problem &problem, bool reports_variance) const;

  Errors errors;
  BySource variance_parts = {};
  /// Why there is no estimate.
  std::string failure;
  /// How the warning ends, if the mesh is at fault and in any case.
  std::string advice_on_mesh;
  std::string remedy;
  /// A warning of its own.
  std::string negative_density;
  /// If a tolerance was not met: what was reached, and what stands in the way.
  std::string shortfall;
};

} // namespace MicroMacro::internal
