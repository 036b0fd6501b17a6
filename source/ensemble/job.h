#pragma once

#include "machine/interrupt.h"
#include "noise/brownian_paths.h"
#include "time/path.h"

#include <micromacro/ensemble/ensemble.h>

namespace MicroMacro::internal {

/// How a long computation talks to its caller, always on the caller's thread.
struct Monitor {
  Interrupt interrupt;
  /// Is called with the fraction of the work that is done.
  std::function<void(double)> report = [](double) {};
  /// Is called with news for a user who waits.
  std::function<void(const std::string &)> tell = [](const std::string &) {};
  /// Is called on the root whenever the progress is in a state that can be saved.
  std::function<void()> at_safe_point = [] {};
};

/// An ensemble that is ready to run: its discretization, its steps, its random numbers, and what to
/// keep of it.
struct EnsembleJob {
  EnsembleJob(const Discretization &discretization, const Schedule &schedule,
              const EnsembleSettings &settings, unsigned n_threads);

  /// Whether paths differ and are averaged. If not, one run of the mean gives all results.
  bool samples() const
  {
    return method == Method::monte_carlo && !discretization.noise().is_zero();
  }

  /// Whether eight realizations are advanced at once. A single one would leave seven lanes idle.
  bool samples_in_lanes() const
  {
    return n_realizations > 1 && !timeline.empty() && timeline[0].stage(0).stepper.runs_in_lanes;
  }

  /// Whether the full covariance of ρ is among the results, if the run has it.
  bool keeps_density_covariance() const { return discretization.space().observes_whole_state(); }

  std::uint64_t n_stages() const;
  std::shared_ptr<Path<double>> start_path(const std::string &subject) const;

  const Discretization &discretization;
  /// The state at t = 0. It is empty for a large domain, which has no room for a copy.
  const std::vector<double> initial_state;
  const std::vector<double> initial_observed;
  const std::vector<double> energy_weights;
  const Method method;
  /// As in EnsembleSettings.
  const unsigned rank;
  const std::uint64_t seed;
  const BrownianPaths brownian_paths;
  const std::uint64_t n_realizations;
  /// The threads that may take steps side by side.
  const unsigned n_threads;
  Timeline timeline;

  /// How many realizations are kept whole, for `Output/Paths`.
  std::uint64_t n_paths = 0;
  /// Whether a path is kept once it has reached the last output time.
  bool keeps_last_path = false;
  std::vector<double> quantile_levels;
  /// The relative error that a covariance in low rank may have.
  double variance_tolerance = 0;
  PathFunction path_function;
  Monitor monitor;
};

} // namespace MicroMacro::internal
