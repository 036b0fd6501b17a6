#include "driver/simulation.h"

#include "accuracy/check.h"
#include "accuracy/parameters.h"
#include "accuracy/refinement.h"
#include "base/text.h"
#include "groups/group_problems.h"
#include "groups/group_resolutions.h"
#include "groups/multigroup.h"
#include "problem/detectors.h"
#include "problem/initial_condition.h"
#include "problem/parameters.h"
#include "time/path.h"
#include "time/step_choice.h"

#include <utility>

namespace MicroMacro::internal {

Simulation::Simulation(const Settings &settings, std::unique_ptr<Geometry> geometry,
                       const Communicator &communicator, const RunRequest &request)
    : given(settings), mesh(std::move(geometry)), all(communicator)
{
  if (given.accuracy.tolerance && given.time.scheme != Scheme::implicit) {
    scheme_warning = "Time/Scheme: with Accuracy/Tolerance the scheme is implicit, not " +
                     name_of(given.time.scheme) + "; remove one of the two";
    given.time.scheme = Scheme::implicit;
  }
  given.time.steady = given.time.steady || given.time.eigenvalue != Eigenvalue::none;
  given.time.start = given.time.steady ? Start::initial : given.time.start;
  all.together([&] {
    active_instruction_set();
    check_accuracy(given.accuracy);
    check_detectors(given.detectors, mesh->dimension());
    mesh->refuse_unsupported(given, size_of(request));
    check_problem(given, mesh->dimension());
    if (given.time.steady) {
      given.model.initial_condition = 0.;
      given.time.output_times = {0};
    }
  });
  form_teams(size_of(request));
  teams().together([&] {
    // With a tolerance, the given mesh is never run on.
    RunSize size = size_of(request);
    size.ensemble.method = given.accuracy.tolerance ? Method::mean : size.ensemble.method;
    discrete = with_groups(mesh->discretize(problem_of_carrier(given), size), given);
    mesh->require_memory({}, size);
    check_goals(*discrete, given.accuracy.goals);
    quantities_with_gradients(*discrete, request.output.gradients);
  });
  if (across)
    require_one_partition();
}

/// Gives a varied @p problem all that this simulation has settled or chosen.
Problem Simulation::at_own_resolution(Problem problem) const
{
  const Problem &own = discrete->problem();
  const auto kernel = problem.velocity.kernel;
  problem.velocity = own.velocity;
  problem.velocity.kernel = kernel;
  problem.degree = own.degree;
  problem.time = own.time;
  if (own.time.steady)
    problem.model.initial_condition = 0.;
  check_problem(problem, mesh->dimension());
  return problem;
}

Sensitivity Simulation::sensitivity(const Variation &variation, const Interrupt &interrupt) const
{
  if (!given.groups.library)
    if (auto exact = mesh->derivatives(variation, chosen->schedule, interrupt); !exact.empty())
      return {variation.name, std::move(exact)};
  const auto rediscretize = [&](const Problem &varied) {
    const Problem problem = at_own_resolution(varied);
    return with_groups(mesh->rediscretize(problem_of_carrier(problem)), problem);
  };
  return sensitivity_by_differences(*discrete, rediscretize, variation, chosen->schedule,
                                    interrupt);
}

void Simulation::form_teams(const RunSize &size)
{
  team = mesh->form_team(all, given, size);
  if (all.any(team->size() > 1)) {
    across = all.split(team->rank(), team);
    if (all.any(across->size() * team->size() != all.size()))
      throw InputError("Mesh", "the ranks of the solver must be those of the mesh, or of several "
                               "meshes with equally many");
  }
}

/// Throws an InputError unless all teams have the same partition. Ranks with the same place in
/// their teams add up their parts of a sample.
void Simulation::require_one_partition() const
{
  const std::uint32_t own = checksum(to_bytes(discrete->space().numbering("node")->numbers));
  std::uint32_t of_first = own;
  across->share(of_first);
  if (all.any(own != of_first))
    throw InputError("Mesh",
                     "the teams of ranks have different meshes, or spread them differently");
}

RunSize Simulation::size_of(const RunRequest &request) const
{
  return {given.ensemble,
          request.n_threads,
          all.ranks_on_machine(),
          request.output.paths,
          request.variations.size(),
          team,
          !request.output.gradients.empty()};
}

/// Takes over a plan, and discretizes again if a tolerance has chosen its resolution.
void Simulation::adopt(const RunPlan &plan)
{
  if (!plan.resolution.empty()) {
    Resolution resolution;
    from_bytes(plan.resolution, resolution);
    discrete = with_groups(mesh->discretize_at(problem_of_carrier(given), resolution), given);
    report = plan.report;
  }
  chosen = plan;
}

void Simulation::meet_tolerance(const Listener &listener)
{
  if (!given.accuracy.tolerance || chosen)
    return;
  // One rank chooses, since another processor might round its way to another mesh.
  RunPlan plan;
  teams().on_root([&] {
    if (given.time.steady)
      discrete->check_step(HUGE_VAL);
  });
  const auto groups_on = [&](const std::shared_ptr<Discretization> &carrier) {
    return group_layer_of(&discrete->carrier() == carrier.get() ? discrete
                                                                : with_groups(carrier, given));
  };
  all.on_root([&] {
    const Refinement found = refine_to_tolerance(
        *mesh->refinable_resolutions(*given.accuracy.tolerance, groups_on, listener.interrupt),
        {given.accuracy, given.ensemble.method != Method::mean, listener.interrupt, listener.tell});
    plan.resolution = to_bytes(found.resolution);
    plan.schedule = found.resolution.schedule;
    plan.report = found.report;
  });
  all.share(plan);
  teams().together([&] {
    adopt(plan);
    if (given.time.steady)
      discrete->check_step(HUGE_VAL);
  });
}

const RunPlan &Simulation::plan(const Interrupt &interrupt)
{
  if (chosen && std::exchange(needs_new_stops, false))
    chosen->schedule = with_stops(chosen->schedule, discrete->timed_data().features().jumps());
  if (!chosen)
    chosen = RunPlan::of(choose_step(*discrete, interrupt));
  return *chosen;
}

void Simulation::check(const std::vector<Fields> &means, const Interrupt &interrupt)
{
  const bool samples = given.ensemble.method == Method::monte_carlo && !discrete->noise().is_zero();
  try {
    team->together([&] {
      report =
          check_errors(*mesh->resolutions(group_layer_of(discrete), interrupt),
                       {discrete, chosen->schedule, means}, given.accuracy.goals,
                       samples ? static_cast<double>(given.ensemble.realizations) : 0, interrupt);
    });
  } catch (const std::runtime_error &error) {
    // A finer mesh evaluates the data at places that this one did not, and they may be invalid
    // there.
    report.emplace().failure = std::string("a better discretization fails: ") + error.what();
  } catch (const std::bad_alloc &) {
    report.emplace().failure = "a better discretization does not fit in memory";
  }
}

const ErrorReport &Simulation::error_report()
{
  if (!report)
    check(mean_fields(*discrete, plan().schedule, {}), {});
  return *report;
}

void Simulation::forget_results_of_old_data(bool keeps_steps)
{
  report.reset();
  if (!chosen)
    return;
  chosen->report = {};
  if (!keeps_steps)
    chosen.reset();
  else
    needs_new_stops = !given.time.steady;
}

void Simulation::follow_mesh(const RunRequest &request)
{
  const Problem present = discrete->problem();
  teams().together([&] { discrete = mesh->discretize(present, size_of(request)); });
  if (across)
    require_one_partition();
  forget_results_of_old_data(true);
}

std::vector<std::string> Simulation::warnings() const
{
  auto found = discrete->warnings();
  if (const auto warning = initial_condition_warning(discrete->problem(), mesh->dimension()))
    found.push_back(*warning);
  if (scheme_warning)
    found.push_back(*scheme_warning);
  if (chosen && !chosen->warning.empty())
    found.push_back(chosen->warning);
  return found;
}

void require_agreement(const Communicator &communicator, const std::vector<DefiningValue> &values)
{
  auto of_root = values;
  communicator.share(of_root);
  communicator.together([&] {
    for (std::size_t k = 0; k < std::max(values.size(), of_root.size()); ++k) {
      const DefiningValue own = k < values.size() ? values[k] : DefiningValue();
      const DefiningValue first = k < of_root.size() ? of_root[k] : DefiningValue();
      if (own.parameter != first.parameter || own.value != first.value)
        throw InputError(first.parameter.empty() ? own.parameter : first.parameter,
                         concat("the ranks do not have the same input: rank 0 has ",
                                in_quotes(first.value), ", and rank ", communicator.rank(), " has ",
                                in_quotes(own.value),
                                "; is there a stale copy of a file on one node?"));
    }
  });
}

} // namespace MicroMacro::internal
