#include "driver/host/host_session.h"

#include "base/limits.h"
#include "base/text.h"
#include "ensemble/parameters.h"
#include "problem/detectors.h"
#include "problem/parameters.h"
#include "problem/tally.h"

#include <link.h>

#include <algorithm>
#include <cstring>
#include <iomanip>

namespace MicroMacro::internal {

/// A time that is a sum of many steps may be off by this share of itself.
constexpr double rounding_of_time = 1e-13;

namespace {

/// Throws if the host has linked the debug build of deal.II. A program with both builds fails at
/// random, and CMake's check does not reach every host.
const Settings &without_debug_deal(const Settings &settings)
{
  const auto is_debug = [](dl_phdr_info *library, std::size_t, void *) {
    return static_cast<int>(std::strstr(library->dlpi_name, "libdeal.ii.g.") != nullptr ||
                            std::strstr(library->dlpi_name, "libdeal_II.g.") != nullptr);
  };
  if (dl_iterate_phdr(is_debug, nullptr) != 0)
    throw RunError("this program links the debug build of deal.II, and micromacro needs its "
                   "release build; build it with CMAKE_BUILD_TYPE=Release");
  return settings;
}

std::vector<DefiningValue> identity_of(const Discretization &discretization,
                                       const Settings &settings)
{
  const EnsembleSettings &ensemble = settings.ensemble;
  const bool has_rank =
      ensemble.method == Method::moments && (ensemble.rank != EnsembleSettings::automatic_rank ||
                                             !discretization.space().observes_whole_state());
  const Problem &problem = discretization.problem();

  return {{"Ensemble/Method", name_of(ensemble.method)},
          {rank_key,
           has_rank ? concat(ensemble.rank, " within ", settings.accuracy.variance_tolerance) : ""},
          {"Ensemble/Seed", std::to_string(ensemble.seed)},
          {"Time/Scheme", concat(name_of(problem.time.scheme), " ", problem.time.order, " ",
                                 problem.time.step.value_or(0))},
          {"Time/Output times", concat("checksum ", checksum(to_bytes(problem.time.output_times)))},
          {"Noise/Substeps", std::to_string(problem.noise.substeps)},
          {"the detectors", concat(checksum(to_bytes(problem.detectors.probes)), " ",
                                   integral_names(problem.detectors).size())},
          {"the mesh or the data", sampled_identity(discretization)}};
}

RunRequest request_for(const Settings &settings, const Communicator &communicator)
{
  RunRequest request;
  request.n_threads =
      settings.ensemble.threads != 0 ? settings.ensemble.threads : communicator.fair_thread_count();
  return request;
}

} // namespace

std::string sampled_identity(const Discretization &discretization)
{
  std::string sums;
  for (const double sum : discretization.fingerprint())
    sums += concat(std::setprecision(9), sum, " ");
  return concat("checksum ", checksum(sums));
}

HostSession::HostSession(const Settings &settings, std::unique_ptr<Geometry> geometry,
                         MPI_Comm communicator, const Interrupt &interrupt)
    : interrupt(interrupt), communicator(communicator),
      simulation(without_debug_deal(settings), std::move(geometry), this->communicator,
                 request_for(settings, this->communicator))
{
  simulation.meet_tolerance({interrupt});
  simulation.teams().together([&] {
    attach();
    restart(0);
  });
}

/// Makes all that belongs to the present discretization, but for the path.
void HostSession::attach()
{
  const Settings &settings = simulation.settings();
  steppers.emplace(discretization());
  brownian_paths.emplace(settings.noise, discretization().noise().n_modes(),
                         settings.ensemble.seed);
  noise = discretization().noise().make_buffers();
  searched = {0, end_time(discretization().problem())};
  searched_thoroughly = searched.high;
  is_steady_state = false;
  stable_length = 0;
}

void HostSession::restart(std::uint64_t new_realization)
{
  limits::require_range("realization", new_realization, 0, limits::realizations - 1);
  path = std::make_unique<Path<double>>(discretization().layout(), discretization().initial_state(),
                                        concat("realization ", new_realization));
  realization = new_realization;
  is_steady_state = false;
  now = 0;
  n_steps = 0;
}

/// Searches the data for features up to @p end, and no further, since a host's data may not exist
/// beyond the time that it asks for. The slow search in x and v is repeated when the time has
/// doubled, or for a long stretch.
void HostSession::search_data(double end)
{
  if (std::isinf(end) || (now >= searched.low && end <= searched.high * (1 + 1e-14)))
    return;
  const bool is_thorough = end > 2 * searched_thoroughly || end - now > end / 16;
  discretization().search_data({now, end}, is_thorough);
  searched = {now, end};
  searched_thoroughly = is_thorough ? end : searched_thoroughly;
}

const RunPlan &HostSession::plan()
{
  if (const double end = end_time(discretization().problem());
      searched.low > 0 || searched.high != end) {
    discretization().search_data({0, end}, true);
    searched = {0, end};
  }
  return simulation.plan(interrupt);
}

double HostSession::time_step()
{
  const TimeSettings &time = discretization().problem().time;
  const RunPlan &steps = simulation.has_plan() ? simulation.existing_plan() : plan();
  if (!std::isnan(steps.step) || steps.schedule.empty())
    return std::isnan(steps.step) ? time.step.value_or(HUGE_VAL) : steps.step;
  return std::partition_point(
             steps.schedule.begin(), steps.schedule.end() - 1,
             [&](const Segment &segment) { return segment.end <= now * (1 + rounding_of_time); })
      ->step();
}

void HostSession::step(double length, const std::vector<double> *normals)
{
  const std::size_t n_modes = discretization().noise().n_modes();
  if (normals != nullptr &&
      (normals->size() != n_modes ||
       !std::all_of(normals->begin(), normals->end(), [](double xi) { return std::isfinite(xi); })))
    throw InputError("normals", concat("a step needs ", n_modes,
                                       " finite values, one for each mode of the noise"));
  if (discretization().problem().time.steady && std::isinf(length) && length > 0) {
    // A steady solve may follow another one, after a change of the data.
    now = 0;
    is_steady_state = false;
    advance(steady_schedule(), nullptr);
    is_steady_state = true;
    return;
  }
  if (!(length > 0 && now + length > now && std::isfinite(length)))
    throw InputError("Time/Step", concat(length, " does not advance the time from ", now));
  search_data(now + length);
  advance({{now, now + length, n_steps, 1}}, normals);
}

void HostSession::advance_to(double end)
{
  if (discretization().problem().time.steady && std::isinf(end))
    return step(end, nullptr);
  // A sum of steps may have passed the time by rounding.
  if (std::abs(end - now) <= 1e-13 * now)
    return;
  if (!(end > now && std::isfinite(end)))
    throw InputError("advance_to", concat("the time ", end, " is not after the present ", now));
  while (now < end) {
    // Steps that change along the plan are followed segment by segment.
    const double length = time_step();
    const RunPlan &steps = simulation.existing_plan();
    const auto next =
        std::find_if(steps.schedule.begin(), steps.schedule.end(), [&](const Segment &segment) {
          return segment.end > now * (1 + rounding_of_time);
        });
    const bool is_graded = std::isnan(steps.step) && next != steps.schedule.end();
    const double stop = is_graded && next->end < end * (1 - rounding_of_time) ? next->end : end;
    search_data(stop);
    Schedule segments = make_schedule(now, {stop}, discretization().timed_data().features().jumps(),
                                      length, n_steps);
    for (Segment &segment : segments)
      segment.is_split = is_graded ? next->is_split : 1;
    advance(segments, nullptr);
  }
}

void HostSession::advance(const Schedule &segments, const std::vector<double> *normals)
{
  for (const Segment &segment : segments) {
    if (segment.step() > stable_length + segment.step_rounding()) {
      if (auto warning = discretization().check_step(segment.step()))
        step_warning = warning;
      stable_length = segment.step();
    }

    if (normals == nullptr)
      brownian_paths->require_steps(segment.first_step + segment.n_steps);
    // A host whose steps keep changing would otherwise fill the memory with factors.
    steppers->keep_at_most(6);
    const OutputInterval<double> interval(*steppers, {segment});
    const auto before = interrupt.flag != nullptr ? state() : std::vector<double>();
    try {
      for (std::uint64_t k = 0; k < interval.n_stages(); ++k) {
        interrupt.poll();
        const auto stage = interval.stage(k);
        path->advance(stage, factor_of_path(discretization().noise(), *brownian_paths, realization,
                                            stage, noise, normals)
                                 .data());
      }
    } catch (...) {
      if (!before.empty())
        path->state.assign(before);
      throw;
    }
    now = segment.end;
    n_steps += segment.n_steps;
  }
}

void HostSession::set_cross_sections(const Coefficient &scattering, const Coefficient &absorption)
{
  steppers->keep_at_most(0);
  discretization().set_cross_sections(scattering, absorption);
  is_steady_state = false;
  stable_length = 0;
  simulation.forget_results_of_old_data(discretization().problem().time.scheme == Scheme::implicit);
}

void HostSession::set_materials(const GroupSettings &settings)
{
  steppers->keep_at_most(0);
  discretization().set_materials(settings);
  is_steady_state = false;
  stable_length = 0;
  searched = {now, now};
  simulation.forget_results_of_old_data(true);
}

Fields HostSession::fields() const
{
  const Observer &observer = discretization().observer();
  Fields fields = observer.fields(now, observer.observed(path->state));
  fill_in_tallies(discretization(), {&fields});
  return fields;
}

std::vector<double> HostSession::for_host(const std::vector<double> &field) const
{
  const Space &space = discretization().space();
  std::vector<double> all;
  for (std::size_t group = 0; group < space.n_groups(); ++group)
    for (const double value : host_order.of(space.of_group(field, group)))
      all.push_back(value);
  return all;
}

Fields HostSession::for_host(Fields fields) const
{
  fields.density = for_host(fields.density);
  fields.flux = host_order.of(std::move(fields.flux));
  fields.wall_outgoing = host_order.of(std::move(fields.wall_outgoing));
  return fields;
}

void HostSession::set_source(const Coefficient &source)
{
  discretization().set_source(source, std::isinf(now) ? 0 : now);
  searched = {now, now};
  searched_thoroughly = 0;
  is_steady_state = false;
  simulation.forget_results_of_old_data(true);
}

void HostSession::follow_mesh(const std::function<std::vector<double>()> &carried)
{
  steppers->keep_at_most(0);
  simulation.follow_mesh(request_for(simulation.settings(), communicator));
  simulation.teams().together([&] {
    attach();
    path = std::make_unique<Path<double>>(discretization().layout(), carried(), path->subject);
  });
}

std::vector<std::string> HostSession::warnings() const
{
  auto all = simulation.warnings();
  if (step_warning && std::count(all.begin(), all.end(), *step_warning) == 0)
    all.push_back(*step_warning);
  all.insert(all.end(), doubts_of_sensitivities.begin(), doubts_of_sensitivities.end());
  if (simulation.has_plan() && !simulation.existing_plan().report.shortfall.empty())
    all.push_back(simulation.existing_plan().report.shortfall);
  return all;
}

Errors HostSession::errors()
{
  plan();
  const ErrorReport &report = simulation.error_report();
  if (!report.failure.empty())
    throw RunError("the error is not known, since " + report.failure);
  return report.errors;
}

EnsembleResult HostSession::run_ensemble(const RunControl &control,
                                         const PathFunction &path_function)
{
  const EnsembleSettings &ensemble = simulation.settings().ensemble;
  RunRequest request = request_for(simulation.settings(), communicator);
  request.path_function = path_function;
  request.resume = control.resume;
  request.output.directory = control.directory;
  request.output.checkpoint_interval = control.checkpoint_interval;
  request.parameters = "# A host program gave the settings of this run.\n";
  simulation.teams().together([&] {
    plan();
    request.identity = identity_of(discretization(), simulation.settings());
  });
  request.identity.push_back({"the function of each path", path_function ? "one" : "none"});
  auto of_rank = request.identity;
  of_rank.push_back({"Ensemble/Realizations", std::to_string(ensemble.realizations)});
  require_agreement(communicator, of_rank);

  Listener listener{{control.stop}};
  if (control.progress)
    listener.progress = control.progress;
  return simulation.run(request, listener).outcome.result;
}

std::vector<std::vector<double>>
HostSession::sensitivity(const std::function<Problem(double)> &problem_at, double value)
{
  plan();
  Sensitivity found = simulation.sensitivity({"the parameter", value, problem_at}, {});
  doubts_of_sensitivities.assign(found.warning.empty() ? 0 : 1, found.warning);
  for (auto &derivative : found.derivatives)
    derivative = for_host(discretization().space().on_density_dofs(derivative));
  return std::move(found.derivatives);
}

std::vector<QuantityGradients> HostSession::gradients(const std::vector<std::string> &quantities)
{
  if (quantities_with_gradients(discretization(), quantities).empty())
    throw InputError(gradients_key, "no quantity is named");
  if (!is_steady_state)
    step(HUGE_VAL, nullptr);
  return gradients_of(discretization(), path->state, quantities, interrupt);
}

} // namespace MicroMacro::internal
