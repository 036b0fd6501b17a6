#pragma once

#include "accuracy/mean_error.h"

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
    if (archive.has_more())
      archive(errors.quantities, advice_on_velocities, is_faint);
  }

  /// Sets the parts of the error of the mean, and their sum.
  void set_mean(const ErrorParts &parts);
  void set_variance(const ErrorParts &parts);
  /// Sets the error of each quantity of a @p discretization to the sum of its @p parts, of which
  /// some may be empty. If there are @p goals, the worst of theirs becomes the total. With
  /// @p may_cancel, the parts count with their signs, which needs a steady state.
  void set_quantities(const Discretization &discretization, const std::vector<Differences> &parts,
                      const Goals &goals, bool may_cancel = false);

  /// A warning that names the key to change, if an error is large.
  std::optional<std::string> warning(const Discretization &discretization, const Goals &goals,
                                     bool reports_variance) const;

  Errors errors;
  ErrorParts variance_parts = {};
  /// Why there is no estimate. Empty if there is one.
  std::string failure;
  /// The end of the warning: advice that is added if the mesh is at fault, and advice that is
  /// always added.
  std::string advice_on_mesh;
  std::string remedy;
  /// What to do about the velocities. If it is empty, the advice is to raise their number.
  std::string advice_on_velocities;
  /// For each quantity, 1 if it is a current so far below the largest that it is hardly what the
  /// run is for. A tolerance would spend most of its time on it.
  std::vector<std::uint8_t> is_faint;
  /// A separate warning, if the density is negative by more than the error explains.
  std::string negative_density;
  /// If a tolerance was not met, a message that says what was reached and what stands in the way.
  std::string shortfall;
};

} // namespace MicroMacro::internal
