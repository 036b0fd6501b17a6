#pragma once

#include <micromacro/accuracy/accuracy.h>
#include <micromacro/schemes/problem.h>

#include <array>

namespace MicroMacro::internal {

/// The sources of error, each of which can be refined on its own.
enum ErrorSource : std::size_t { from_mesh, from_velocities, from_step, n_sources };

using ErrorParts = std::array<double, n_sources>;

/// The source with the largest error. An error that is NaN does not count.
ErrorSource largest_source(const ErrorParts &errors);

struct ErrorReport {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(errors.mesh, errors.velocities, errors.step, errors.total, errors.variance,
            variance_parts, failure, advice_on_mesh, remedy, negative_density, shortfall);
  }

  /// Sets the parts of the error of the mean, and their sum.
  void set_mean(const ErrorParts &parts);
  void set_variance(const ErrorParts &parts);

  /// A warning that names the key to change, if an error is large.
  std::optional<std::string> warning(const Problem &problem, bool reports_variance) const;

  Errors errors;
  ErrorParts variance_parts = {};
  /// Why there is no estimate. Empty if there is one.
  std::string failure;
  /// The end of the warning: advice that is added if the mesh is at fault, and advice that is
  /// always added.
  std::string advice_on_mesh;
  std::string remedy;
  /// A separate warning, if the density is negative by more than the error explains.
  std::string negative_density;
  /// If a tolerance was not met, a message that says what was reached and what stands in the way.
  std::string shortfall;
};

} // namespace MicroMacro::internal
