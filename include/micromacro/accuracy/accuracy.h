#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace MicroMacro {

/// The subsection `Accuracy`.
struct AccuracySettings {
  /// Whether an ensemble estimates its errors, and warns if they are large.
  bool check = true;
  /// The relative error of the mean to aim for. With it, the solver chooses the mesh, the degree,
  /// the velocities and the steps of Scheme::implicit.
  std::optional<double> tolerance = std::nullopt;
  /// The relative error of the variance to aim for. It counts where there is noise and a tolerance,
  /// and for a covariance in low rank.
  double variance_tolerance = 1e-2;
  /// The quantities that the tolerance and the check are for, each relative to its own size: names
  /// of integrals, currents such as `right_outgoing`, `probes`, `mass`, `k` and `alpha`. Empty for
  /// the whole field.
  std::vector<std::string> goals = {};
  /// The most unknowns that a tolerance may choose. If it is empty, the memory decides.
  std::optional<double> unknowns = std::nullopt;
};

/// Estimates of the relative errors of a discretization, each NaN if it was not estimated.
///
/// The error of the mean is the worst, over the output times, of the errors of ρ in L², the
/// outgoing currents, the probes and the integrals. With goals, it is the worst of theirs.
struct Errors {
  /// The part of the error of the mean that comes from the mesh and the degree.
  double mesh = NAN;
  /// The part of the error of the mean that comes from the discrete velocities.
  double velocities = NAN;
  /// The part of the error of the mean that comes from the time steps.
  double step = NAN;
  /// The whole error of the mean.
  double total = NAN;
  /// The error of the variance of ρ, where there is noise.
  double variance = NAN;
  /// The error of each quantity, relative to its own size. The names are `mass`, those of the
  /// currents and the integrals, `probe 1`, `probe 2` and so on, and `k` or `alpha`.
  std::vector<std::pair<std::string, double>> quantities = {};
  /// What a covariance in low rank has lost of the variances of ρ, the probes and the integrals. It
  /// is no part of `variance`, and is known even if the check is off.
  double rank = NAN;
};

} // namespace MicroMacro
