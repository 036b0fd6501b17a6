#pragma once

#include <cmath>
#include <optional>

namespace MicroMacro {

/// The subsection `Accuracy`.
struct AccuracySettings {
  /// Whether an ensemble estimates its errors, and warns if they are large.
  bool check = true;
  /// With it, mesh, degree, velocities and steps of Scheme::implicit are chosen to meet it.
  std::optional<double> tolerance = std::nullopt;
  /// The same for the variance, where there is noise and a tolerance.
  double variance_tolerance = 1e-2;
};

/// Estimates of the relative errors of a discretization, each NaN if it was not estimated.
///
/// That of the mean is the worst, over the output times, of ρ in L², the outgoing currents, the
/// probes and the integrals.
struct Errors {
  /// Of the mean, from the mesh and the degree.
  double mesh = NAN;
  /// Of the mean, from the velocities.
  double velocities = NAN;
  /// Of the mean, from the steps.
  double step = NAN;
  /// Of the mean.
  double total = NAN;
  /// Of the variance of ρ, where there is noise.
  double variance = NAN;
};

} // namespace MicroMacro
