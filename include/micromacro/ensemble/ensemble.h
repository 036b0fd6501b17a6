#pragma once

#include <micromacro/accuracy/accuracy.h>
#include <micromacro/space/fields.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace MicroMacro {

/// How the statistics are found.
enum class Method {
  monte_carlo, ///< By sampling paths.
  mean,        ///< The scheme's exact mean, at the cost of one path.
  moments      ///< Its exact mean, and its covariance in full or in low rank.
};

/// The subsection `Ensemble`.
struct EnsembleSettings {
  /// Sampling or exact moments.
  Method method = Method::monte_carlo;
  /// The number of paths. One is run where there is no noise, or a path is replayed.
  std::uint64_t realizations = 100;
  /// The key of the random numbers.
  std::uint64_t seed = 1;
  /// Threads on each rank; 0 for its share of the cores. Results do not depend on it.
  unsigned threads = 1;
  /// The ranks that share one mesh, or 0 for `auto`. A host's mesh decides this by its
  /// communicator.
  unsigned ranks_per_path = 0;
  /// The columns of the covariance's factor for Method::moments, or one of the two values below.
  unsigned rank = automatic_rank;

  /// The full rank for a slab of one speed where that fits in memory, and otherwise a rank that
  /// meets AccuracySettings::variance_tolerance.
  static constexpr unsigned automatic_rank = 0;
  /// The whole covariance, in memory quadratic in the unknowns.
  static constexpr unsigned full_rank = ~0U;
};

/// The statistics of a probe or an integral at one time.
struct Reading {
  /// The mean over the realizations.
  double mean = 0;
  /// The variance. For a sample of n realizations it divides by n − 1.
  double variance = 0;
  /// The standard error of the mean.
  double standard_error = 0;
  /// The scheme's mean without sampling.
  double exact_mean = 0;
};

/// The statistics at one time. The vectors are on the degrees of freedom of the density, and hold
/// NaN where the method cannot know the value.
struct Statistics {
  /// The means of all fields.
  Fields mean;
  /// The variance of ρ. For a sample of n realizations it divides by n − 1.
  std::vector<double> variance;
  /// The standard error of the mean of ρ: √(variance/n), or 0 where nothing is sampled.
  std::vector<double> standard_error;
  /// The scheme's mean of ρ without sampling.
  std::vector<double> exact_mean;
  /// The covariance of ρ by rows, without the repeated periodic end. Only Method::moments in a slab
  /// of one speed has it, and only at the full rank.
  std::vector<double> covariance;
  /// The statistics of each probe of Detectors.
  std::vector<Reading> probes = {};
  /// The statistics of each integral of Detectors, and then of each wall integral.
  std::vector<Reading> integrals = {};
  /// For Method::moments, the 16 leading modes of the covariance of ρ. They are orthogonal in L²,
  /// and the squares of all modes would add up to the variance.
  std::vector<std::vector<double>> modes = {};
};

/// Computes a number from one path, given its fields at t = 0 and at each output time. It is called
/// on the caller's thread, on the ranks that ran the path, which must all return the same number.
using PathFunction = std::function<double(const std::vector<Fields> &)>;

/// A sample mean and its standard error.
struct Estimate {
  /// The mean over the realizations.
  double mean = 0;
  /// The standard error of the mean: 0 without noise, and NaN for one noisy path.
  double standard_error = 0;
};

/// The results of an ensemble.
struct EnsembleResult {
  /// The statistics at t = 0 and at each output time, ascending. A steady run has one entry.
  std::vector<Statistics> statistics;
  /// The number of paths that were run: 0 for the methods that sample nothing.
  std::uint64_t realizations = 0;
  /// The mean of the PathFunction, if one was given.
  Estimate path_function;
  /// Reasons to distrust the sample or the discretization, each with what to change.
  std::vector<std::string> warnings;
  /// The estimated errors of the discretization. They are NaN if the check is off.
  Errors errors = {};
  /// The rank at which the covariance was cut, or 0 if there was no cut.
  std::uint64_t rank = 0;
};

/// How a host follows, stops and keeps an ensemble.
struct RunControl {
  /// Called with the fraction that is done, on the caller's thread.
  std::function<void(double)> progress = {};
  /// Once this is true the run saves its checkpoint, if it has a directory, and throws Interrupted.
  const std::atomic<bool> *stop = nullptr;
  /// Where the program's result files and checkpoints go. Empty for none.
  std::string directory = {};
  /// Whether to continue from the checkpoint in the directory.
  bool resume = false;
  /// The time between two checkpoints, in seconds.
  double checkpoint_interval = 60;
};

} // namespace MicroMacro
