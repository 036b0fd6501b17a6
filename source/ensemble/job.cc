#include "ensemble/job.h"

#include "base/limits.h"
#include "ensemble/parameters.h"
#include "problem/parameters.h"

namespace MicroMacro::internal {

namespace {

Method method_for(const Discretization &discretization, Method method)
{
  if (!discretization.problem().time.steady || discretization.noise().is_zero())
    return method;
  if (method == Method::moments)
    throw InputError("Ensemble/Method", "with noise no path is steady, and Time/Steady gives their "
                                        "mean alone; use mean, or moments with a late output time");
  return Method::mean;
}

/// A larger initial state is computed again for each path, since a copy would raise the peak
/// memory.
constexpr std::size_t largest_kept_state = 4'000'000;

/// A steady solve starts from zero. Beyond a slab, that state is too large to be made for nothing.
bool skips_initial_state(const Discretization &discretization)
{
  return discretization.problem().time.steady && !discretization.space().observes_whole_state();
}

} // namespace

EnsembleJob::EnsembleJob(const Discretization &discretization, const Schedule &schedule,
                         const EnsembleSettings &settings, unsigned n_threads)
    : discretization(discretization),
      initial_state(
          discretization.space().observes_whole_state() ||
                  !discretization.team().any(discretization.layout().size() > largest_kept_state)
              ? discretization.initial_state()
              : std::vector<double>()),
      initial_observed(skips_initial_state(discretization)
                           ? std::vector<double>(discretization.observer().observed_size())
                           : discretization.observer().observed(start_path("")->state)),
      energy_weights(discretization.observer().energy_weights()),
      method(method_for(discretization, settings.method)), rank(settings.rank), seed(settings.seed),
      brownian_paths(discretization.problem().noise, discretization.noise().n_modes(),
                     settings.seed),
      n_realizations(method != Method::monte_carlo              ? 0
                     : samples() && !brownian_paths.is_replay() ? settings.realizations
                                                                : 1),
      // PETSc is not thread-safe.
      n_threads(uses_ksp(discretization.problem()) || !discretization.space().observes_whole_state()
                    ? 1
                    : n_threads)
{
  limits::require_range("Ensemble/Realizations", settings.realizations, 1, limits::realizations);
  if (rank != EnsembleSettings::full_rank)
    limits::require_range(rank_key, rank, 0, limits::rank);
  limits::require_range("--threads", n_threads, 1, limits::threads);
  brownian_paths.require_steps(total_steps(schedule));
  timeline = make_timeline(StepperCache<double>(discretization), schedule);
}

std::shared_ptr<Path<double>> EnsembleJob::start_path(const std::string &subject) const
{
  const auto from = [&](const std::vector<double> &start) {
    return std::make_shared<Path<double>>(discretization.layout(), start, subject);
  };
  return initial_state.empty() && !skips_initial_state(discretization)
             ? from(discretization.initial_state())
             : from(initial_state);
}

std::uint64_t EnsembleJob::n_stages() const
{
  std::uint64_t count = 0;
  for (const auto &interval : timeline)
    count += interval.n_stages();
  return count;
}

} // namespace MicroMacro::internal
