#include "groups/multigroup.h"

#include "base/text.h"
#include "groups/criticality.h"
#include "groups/group_adjoint.h"
#include "groups/group_problems.h"
#include "groups/group_steps.h"
#include "groups/modes.h"
#include "problem/parameters.h"

namespace MicroMacro::internal {

std::shared_ptr<Discretization> with_groups(std::shared_ptr<Discretization> carrier,
                                            const Problem &problem)
{
  return problem.groups.library ? std::make_shared<Multigroup>(std::move(carrier), problem)
                                : carrier;
}

Multigroup::Multigroup(std::shared_ptr<const Discretization> carrier, const Problem &problem)
    : held_carrier(std::move(carrier)), given(at_resolution_of(held_carrier->problem(), problem))
{
  find_features_in_time({0, end_time(given)});
  find_watched_cells();
}

std::unique_ptr<Adjoint> Multigroup::make_adjoint(const BlockedState<double> &state) const
{
  return make_group_adjoint(*this, state);
}

void Multigroup::find_features_in_time(const Span &window)
{
  of_materials = {};
  of_materials.span = window;
  for (const Coefficient &factor : system.composition.factors)
    for (const unsigned material : system.sites().materials)
      if (factor.depends_on_time()) {
        Box box = system.sites().bounds;
        box[axis_t] = window;
        box[axis_material].low = box[axis_material].high = material;
        Formula::of(factor).require_cover(axis_t, window);
        of_materials.merge(FeatureScan(Formula::of(factor), box, bit(axis_t))[axis_t]);
      }
  team().share(of_materials.breaks);
  team().share(of_materials.cuts);
  Features all = of_materials;
  for (const auto &equation : system.equations)
    all.merge(equation->discretization().timed_data().features());
  timed = TimedData(all, {}, {});
}

void Multigroup::find_watched_cells()
{
  const GroupSites &sites = system.sites();
  const auto add = [&](const NodeWeights &weights) {
    std::vector<bool> is_watched(system.layout.n_nodes());
    for (const auto &term : weights.terms)
      is_watched[term.first % is_watched.size()] = true;
    auto &cells = system.watched_cells.emplace_back();
    for (std::size_t site = 0; site < sites.n_sites(); ++site)
      if (is_watched[sites.node_of_site[site]])
        cells.push_back(site / sites.sites_per_cell);
  };
  if (given.time.eigenvalue != Eigenvalue::none)
    return;
  // At ε = 0, ρ on an open wall is given. All groups have their probes at the same places.
  for (std::size_t k = 0; k < group_space.currents().size() && given.model.epsilon > 0; ++k)
    add(group_space.currents()[k]);
  for (std::size_t k = 0; k < given.detectors.probes.size(); ++k)
    add(carrier().space().detectors()[k]);
  std::for_each(group_space.detectors().begin() + group_space.n_probes,
                group_space.detectors().end(), add);
}

std::vector<double> Multigroup::computed_start() const
{
  // An error in k is a reactivity, which the delayed particles amplify by the inverse of their
  // share.
  constexpr double of_tolerance = 1e-3;
  std::vector<double> values(layout().size());
  double *block = &values[layout().n_nodes];
  const GroupViews state(system.layout, values.data(), block);
  const GroupConditions before_noise{system.mixture_at(0), false};
  if (given.time.start == Start::steady) {
    require_subcritical(system, before_noise, "Time/Start");
    const auto stepper = make_group_stepper(system, {before_noise});
    std::vector<double> work(stepper.work_size);
    stepper.advance_path({values.data(), &block, nullptr}, stepper.mean_factor.data(), 0.,
                         work.data());
    return values;
  }
  require_losses(system, before_noise, "Time/Start");
  ModeSolver solver(system, state, before_noise);
  if ((state.singles[GroupLayout::k] = solver.find_k(of_tolerance * system.tolerance)) == 0)
    refuse_lack_of_fission();
  solver.keep();
  return values;
}

std::vector<double> Multigroup::initial_state() const
{
  if (!given.time.steady && given.time.start != Start::initial) {
    if (start.empty())
      start = computed_start();
    return start;
  }
  std::vector<double> values(given.time.steady ? 0 : layout().size());
  const GroupViews state(system.layout, values.data(),
                         values.empty() ? nullptr : &values[layout().n_nodes]);
  for (std::size_t g = 0; g < system.n_groups() && !values.empty(); ++g) {
    const auto own = system.equations[g]->discretization().initial_state();
    for_each_entry(system.layout.of_groups[g], state.of_groups[g],
                   [&](std::size_t k, double &entry) { entry = own[k]; });
  }
  return values;
}

double Multigroup::production_scale() const
{
  if (given.time.steady || given.time.start != Start::critical)
    return 1;
  if (start.empty())
    start = computed_start();
  return 1 / start[layout().n_nodes + system.layout.first_single() + GroupLayout::k];
}

Stepper<double> Multigroup::make_stepper(double length) const
{
  if (given.time.eigenvalue != Eigenvalue::none && std::isinf(length))
    return make_mode_stepper(system, given.time.eigenvalue);
  StageTask task;
  task.conditions.mixture = system.first_mixture;
  task.length = length;
  task.order = std::isinf(length) ? 1 : given.time.order;
  task.production_scale = production_scale();
  return make_group_stepper(system, task);
}

/// The materials are tried at the end of each piece of time, and at some times in between.
double Multigroup::growth_rate() const
{
  constexpr std::size_t most_ends = 8;
  constexpr int n_between = 4;
  if (known_growth_rate)
    return *known_growth_rate;
  const Span &span = of_materials.span;
  const auto ends = of_materials.panel_ends(coarse_detail);
  std::vector<double> times = {span.low + 1e-12 * span.width()};
  for (std::size_t k = 0; k < ends.size(); k += 1 + ends.size() / most_ends)
    times.push_back(just_before(ends[k]));
  for (int k = 1; k <= n_between; ++k)
    times.push_back(just_before(span.low + span.width() * k / n_between));
  std::sort(times.begin(), times.end());
  return *(known_growth_rate = growth_rate_at(system, times, production_scale()));
}

double Multigroup::longest_automatic_step() const
{
  return largest_growth_in_step / growth_rate();
}

std::optional<std::string> Multigroup::check_step(double length) const
{
  if (given.time.steady != std::isinf(length))
    throw InputError("Time/Steady",
                     "with a library, a problem is either steady or followed in time");
  if (given.time.eigenvalue != Eigenvalue::none)
    require_losses(system, {system.first_mixture}, "Time/Eigenvalue");
  else if (given.time.steady)
    require_subcritical(system, {system.first_mixture}, "Time/Steady");
  else if (length * growth_rate() >= 1)
    throw InputError("Time/Step",
                     concat("the medium multiplies by more than e in a step of ", length,
                            ", which the scheme cannot follow; use auto, or a step below ",
                            longest_automatic_step()));
  return std::nullopt;
}

bool Multigroup::load_depends_on_time() const
{
  return system.composition.depends_on_time() ||
         std::any_of(system.equations.begin(), system.equations.end(),
                     [](const auto &one) { return one->discretization().load_depends_on_time(); });
}

double Multigroup::largest_inflow(double time) const
{
  double sum = 0;
  for (const auto &equation : system.equations)
    sum += equation->discretization().largest_inflow(time);
  return sum;
}

void Multigroup::set_cross_sections(const Coefficient & /*scattering*/,
                                    const Coefficient & /*absorption*/)
{
  throw InputError(library_key,
                   "it takes the place of the scattering and the absorption; use set_materials()");
}

void Multigroup::set_materials(const GroupSettings &settings)
{
  Problem changed = given;
  changed.groups = settings;
  check_group_problem(changed, Composition(settings), system.sites());
  system.set_materials(settings);
  given.groups = settings;
  known_growth_rate.reset();
  group_space.weigh_integrals();
  find_features_in_time(of_materials.span);
}

void Multigroup::set_source(const Coefficient &source, double now)
{
  Problem changed = given;
  changed.model.source = source;
  check_group_problem(changed, system.composition, system.sites());
  const auto give = [&](const Coefficient &whole, std::size_t end) {
    for (std::size_t g = 0; g < end; ++g)
      system.equations[g]->discretization().set_source(
          weight_in_group(whole, system.layout.groups[g]), now);
  };
  try {
    give(source, system.n_groups());
  } catch (...) {
    give(given.model.source, system.n_groups());
    throw;
  }
  given.model.source = source;
  find_features_in_time(of_materials.span);
}

void Multigroup::search_data(const Span &window, bool is_thorough)
{
  for (const auto &equation : system.equations)
    equation->discretization().search_data(window, is_thorough);
  find_features_in_time(window);
  if (system.composition.depends_on_time())
    known_growth_rate.reset();
}

EquationSummary Multigroup::summary() const
{
  EquationSummary facts = system.equations[0]->discretization().summary();
  for (std::size_t g = 1; g < system.n_groups(); ++g) {
    const EquationSummary own = system.equations[g]->discretization().summary();
    facts.least_kappa = std::min(facts.least_kappa, own.least_kappa);
    facts.greatest_kappa = std::max(facts.greatest_kappa, own.greatest_kappa);
    facts.gap = std::min(facts.gap, own.gap);
    facts.n_rays = std::max(facts.n_rays, own.n_rays);
  }
  facts.mean_iterations = static_cast<double>(system.counts.iterations) / system.counts.solves;
  facts.most_iterations = system.counts.most;
  return facts;
}

std::vector<double> Multigroup::fingerprint() const
{
  system.impose({system.first_mixture});
  std::vector<double> sums = {static_cast<double>(given.time.eigenvalue),
                              static_cast<double>(given.time.start)};
  for (const auto &equation : system.equations)
    sums.push_back(weighted_sum(equation->discretization().fingerprint()));
  for (const Composition::Component &component : system.composition.components) {
    const Material &material = *component.material;
    sums.insert(sums.end(), {weighted_sum(material.total), weighted_sum(material.speeds)});
    for (const auto &matrix : material.scattering)
      for (const auto &row : matrix)
        sums.push_back(weighted_sum(row));
    for (const FissionTerm &term : material.fission_terms)
      sums.insert(sums.end(),
                  {weighted_sum(term.production), weighted_sum(term.spectrum), term.decay_rate});
  }
  // Each factor counts by its position, so that its sum does not depend on the partition.
  const GroupSites &sites = system.sites();
  for (const double share : {0., M_1_PI, M_LN2}) {
    const auto mixture = system.mixture_at(share * end_time(given));
    for (const Mixture::Part &part : mixture->parts) {
      auto values = part.factor.dense();
      for (std::size_t point = 0; point < values.size(); ++point)
        values[point] *=
            sites.masses[point] * (2 + std::sin(dot(sites.points[point], {1, M_LN2, M_1_PI})));
      sums.push_back(team().sum(std::accumulate(values.begin(), values.end(), 0.)));
    }
  }
  return sums;
}

/// The carrier has the features of all data, and so knows what is doubtful about them.
std::vector<std::string> Multigroup::warnings() const
{
  auto all = system.composition.warnings;
  if (system.first_mixture->void_warning)
    all.push_back(*system.first_mixture->void_warning);
  for (std::string warning : carrier().warnings()) {
    for (const char *key :
         {"Model/Scattering, Model/Absorption", "Model/Scattering", "Model/Absorption"})
      warning = replace_all(warning, key, materials_key);
    if (std::find(all.begin(), all.end(), warning) == all.end())
      all.push_back(warning);
  }
  return all;
}

} // namespace MicroMacro::internal
