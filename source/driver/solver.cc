#include <micromacro/driver/solver.h>

#include "base/limits.h"
#include "base/text.h"
#include "ensemble/run.h"
#include "slab/elements.h"
#include "slab/memory.h"
#include "slab/mesh_warnings.h"
#include "slab/sensitivity.h"
#include "slab/slab.h"
#include "time/parameters.h"
#include "time/path.h"
#include "time/step_choice.h"

#include <algorithm>

namespace MicroMacro {
using namespace internal;

struct Solver::Implementation {
  Implementation(const dealii::Triangulation<1, 1> &mesh, const Settings &settings,
                 MPI_Comm communicator)
      : communicator(communicator), ensemble(settings.ensemble),
        slab(std::make_shared<SlabElements>(mesh), settings), equation(slab.equation),
        steppers(slab), brownian_paths(settings.noise, equation.noise.n_modes(), ensemble.seed),
        noise(equation.noise.make_buffers())
  {
    restart(0);
  }

  void restart(std::uint64_t new_realization)
  {
    limits::require_range("realization", new_realization, 0, limits::realizations - 1);
    path = std::make_unique<Path<double>>(slab.layout(), slab.initial_state(),
                                          concat("realization ", new_realization));
    realization = new_realization;
    time = 0;
    n_steps = 0;
  }

  double step_length()
  {
    if (!choice)
      choice = choose_step(slab);
    return choice->step;
  }

  Schedule schedule() { return make_schedule(equation.problem.time.output_times, step_length()); }

  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption)
  {
    equation.set_cross_sections(scattering, absorption);
    steppers.keep_at_most(0);
    stable_length = 0;
    if (equation.problem.time.scheme != Scheme::implicit)
      choice.reset();
  }

  Segment next_step(double length) const
  {
    if (!(length > 0 && time + length > time && std::isfinite(length)))
      throw InputError("Time/Step", concat(length, " does not advance the time from ", time));
    return {time, time + length, n_steps, 1};
  }

  /// With the host's @p normals, or with the seed's if they are null.
  void advance(const Segment &segment, const std::vector<double> *normals)
  {
    if (segment.step() > stable_length + segment.step_rounding()) {
      if (auto warning = slab.check_step(segment.step()))
        step_warning = warning;
      stable_length = segment.step();
    }
    if (normals == nullptr)
      brownian_paths.require_steps(segment.first_step + segment.n_steps);
    // A host whose steps keep changing would otherwise fill the memory with factors.
    steppers.keep_at_most(6);

    const Interval<double> interval(steppers, {segment});
    for (std::uint64_t k = 0; k < interval.n_stages(); ++k) {
      const auto stage = interval.stage(k);
      if (stage.noise_step && !equation.noise.is_zero())
        path->advance(stage, noise_factor(stage.law, *stage.noise_step, normals).data());
      else
        path->advance_mean(stage);
    }
    time = segment.end;
    n_steps += segment.n_steps;
  }

  /// One lane of a batch's noise, so that the path is that realization of an ensemble.
  std::vector<double> noise_factor(const FactorLaw &law, std::uint64_t step,
                                   const std::vector<double> *normals)
  {
    const std::size_t lane = realization % n_lanes;
    if (normals == nullptr)
      brownian_paths.draw(realization - lane, step, noise);
    else
      for (std::size_t k = 0; k < normals->size(); ++k)
        std::fill_n(noise.normals[k].values, n_lanes, (*normals)[k]);
    equation.noise.make_factor(law, noise);
    std::vector<double> factor(noise.factor.size());
    for (std::size_t site = 0; site < factor.size(); ++site)
      factor[site] = noise.factor[site][lane];
    return factor;
  }

  Communicator communicator;
  EnsembleSettings ensemble;
  Slab slab;
  Equation<double> &equation;
  StepperCache<double> steppers;
  BrownianPaths brownian_paths;
  NoiseBuffers noise;
  std::optional<StepChoice> choice;
  double stable_length = 0;
  std::optional<std::string> step_warning;

  std::unique_ptr<Path<double>> path;
  std::uint64_t realization = 0;
  std::uint64_t n_steps = 0;
  double time = 0;
};

Solver::Solver(const dealii::Triangulation<1, 1> &mesh, const Settings &settings,
               MPI_Comm communicator)
{
  check_problem(settings);
  implementation = std::make_unique<Implementation>(mesh, settings, communicator);
}

Solver::Solver(Solver &&) noexcept = default;
Solver &Solver::operator=(Solver &&) noexcept = default;
Solver::~Solver() = default;

void Solver::step()
{
  step(time_step());
}

void Solver::step(double length)
{
  implementation->advance(implementation->next_step(length), nullptr);
}

void Solver::step(double length, const std::vector<double> &normals)
{
  if (normals.size() != n_noise_modes() ||
      !std::all_of(normals.begin(), normals.end(), [](double xi) { return std::isfinite(xi); }))
    throw InputError("normals", concat("a step needs ", n_noise_modes(),
                                       " finite values, one for each mode of the noise"));
  implementation->advance(implementation->next_step(length), &normals);
}

void Solver::advance_to(double end)
{
  // A sum of steps may have passed the time by rounding.
  if (std::abs(end - time()) <= 1e-13 * time())
    return;
  if (!(end > time() && std::isfinite(end)))
    throw InputError("advance_to", concat("the time ", end, " is not after the present ", time()));
  implementation->advance(make_segment(time(), end, time_step(), implementation->n_steps), nullptr);
}

void Solver::restart(std::uint64_t realization)
{
  implementation->restart(realization);
}

void Solver::set_scattering(const Coefficient &scattering)
{
  implementation->set_cross_sections(scattering, implementation->equation.problem.model.absorption);
}

void Solver::set_absorption(const Coefficient &absorption)
{
  implementation->set_cross_sections(implementation->equation.problem.model.scattering, absorption);
}

void Solver::set_source(const Coefficient &source)
{
  implementation->equation.set_source(source);
}

double Solver::time() const
{
  return implementation->time;
}

Fields Solver::fields() const
{
  return Observer(implementation->equation).fields(time(), implementation->path->state.values());
}

double Solver::time_step() const
{
  return implementation->step_length();
}

EnsembleResult Solver::run_ensemble(const PathFunction &path_function) const
{
  Implementation &self = *implementation;
  const unsigned n_threads =
      self.ensemble.threads != 0 ? self.ensemble.threads : self.communicator.fair_thread_count();
  std::optional<Job> job;
  self.communicator.together([&] {
    MemoryEstimate memory(self.equation.problem, self.ensemble, self.slab.space.grid().n_cells(),
                          n_threads);
    memory.refine(self.equation);
    memory.require(self.communicator.ranks_on_machine());
    job.emplace(self.slab, self.schedule(), self.ensemble, n_threads);
    job->path_function = path_function;
  });
  Progress progress;
  return run_job(*job, self.communicator, progress).result;
}

std::vector<std::vector<double>>
Solver::sensitivity(const std::function<Problem(double)> &problem_at, double value) const
{
  const Equation<double> &equation = implementation->equation;
  auto derivatives =
      mean_derivative(equation.grid, equation.problem,
                      Variation("the parameter", value, problem_at), implementation->schedule());
  const Observer observer(equation);
  for (auto &derivative : derivatives)
    derivative = observer.on_density_dofs(derivative);
  return derivatives;
}

const dealii::DoFHandler<1, 1> &Solver::density_dof_handler() const
{
  return implementation->slab.space.elements().density_dofs;
}

const dealii::DoFHandler<1, 1> &Solver::flux_dof_handler() const
{
  return implementation->slab.space.elements().micro_dofs;
}

const std::vector<double> &Solver::velocities() const
{
  return implementation->equation.velocities.v;
}

const std::vector<double> &Solver::velocity_weights() const
{
  return implementation->equation.velocities.weights;
}

std::size_t Solver::n_noise_modes() const
{
  return implementation->equation.noise.n_modes();
}

std::vector<std::string> Solver::warnings() const
{
  const Implementation &self = *implementation;
  auto warnings = mesh_warnings(self.equation);
  if (const auto warning =
          self.step_warning || !self.choice ? self.step_warning : self.choice->warning)
    warnings.push_back(*warning);
  return warnings;
}

} // namespace MicroMacro
