#include "ensemble/job.h"

#include "base/limits.h"

namespace MicroMacro::internal {

Job::Job(const Equation<double> &equation, const Schedule &schedule,
         const EnsembleSettings &settings, unsigned n_threads)
    : equation(equation), observer(equation), initial_state(equation.initial_state()),
      method(settings.method),
      brownian_paths(equation.problem.noise, equation.noise.n_modes(), settings.seed),
      n_realizations(method != Method::monte_carlo              ? 0
                     : samples() && !brownian_paths.is_replay() ? settings.realizations
                                                                : 1),
      // PETSc is not thread-safe.
      n_threads(uses_ksp(equation.problem) ? 1 : n_threads)
{
  limits::require_range("Ensemble/Realizations", settings.realizations, 1, limits::realizations);
  limits::require_range("--threads", n_threads, 1, limits::threads);
  brownian_paths.require_steps(total_steps(schedule));
  timeline = make_timeline(equation, schedule);
}

std::uint64_t Job::n_stages() const
{
  std::uint64_t count = 0;
  for (const auto &interval : timeline)
    count += interval.n_stages();
  return count;
}

} // namespace MicroMacro::internal
