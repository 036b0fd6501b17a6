#include "groups/group_problems.h"

#include "base/text.h"
#include "mesh/sides.h"
#include "problem/boundary_parameters.h"
#include "problem/point_sources.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const char *const initial_key = "Model/Initial condition";

using DatumVisitor = std::function<void(Coefficient &datum, const std::string &key)>;

/// Visits all that brings particles: the sources, the inflows, the beams and the initial state.
void for_each_datum(Problem &problem, const DatumVisitor &visit)
{
  visit(problem.model.source, "Model/Source");
  visit(problem.model.initial_condition, initial_key);
  visit(problem.beam.current, beam_current_key);
  for (PointSource &source : problem.model.point_sources)
    visit(source.strength, point_sources_key);
  for (PointSource &pencil : problem.beam.pencils)
    visit(pencil.strength, pencils_key);
  for (const auto &[key, wall] : walls_of(problem.boundary, problem.boundary.ids ? 2 : 3)) {
    auto &own = *const_cast<BoundaryEnd *>(wall);
    if (own.kind == BoundaryKind::inflow)
      visit(own.inflow, inflow_key(key));
    visit(own.beam, key + " beam");
  }
}

Problem without_unused_start(Problem problem)
{
  if (problem.time.start != Start::initial)
    problem.model.initial_condition = 0.;
  return problem;
}

/// Without data there are no uncollided particles, and so no need for their rays.
void drop_unused_rays(Problem &problem)
{
  bool has_data = false;
  for_each_datum(problem, [&](Coefficient &datum, const std::string &) {
    has_data = has_data || !is_zero(datum);
  });
  if (!has_data)
    problem.velocity.ray_points = 0;
}

/// A sum of a @p datum over some groups in which it is not 0.
Coefficient sum_over_groups(const Coefficient &datum, const Composition &composition)
{
  constexpr std::size_t most_terms = 8;
  const Formula &formula = Formula::of(datum);
  if (formula.is_default() || (!formula.has_placeholders() && !formula.is_function()))
    return datum;
  std::vector<Coefficient> terms;
  for (const std::size_t group : composition.groups)
    if (const Coefficient term = composition.in_group(datum, group); !is_zero(term))
      terms.push_back(term);
  Formula sum(0.);
  const std::size_t count = std::min(terms.size(), most_terms);
  // Irrational weights keep the jumps of two groups from cancelling.
  for (std::size_t k = 0; k < count; ++k)
    sum = Formula::combined(sum, Binary::add,
                            Formula::combined(Formula::of(terms[k * terms.size() / count]),
                                              Binary::multiply, Formula(std::sqrt(1. + M_PI * k))));
  return sum.as_coefficient();
}

/// Gives a @p model the largest scattering and removal that each material has in these @p groups.
void take_cross_sections(const Composition &composition, const std::vector<std::size_t> &groups,
                         Model &model)
{
  const auto largest = [&](bool of_removal) {
    return composition
        .sum_of([&](const Material &material) {
          double value = of_removal ? -HUGE_VAL : 0;
          for (const std::size_t g : groups) {
            const double within =
                material.scattering.empty() ? 0 : std::max(0., material.scattering[0][g][g]);
            value = std::max(value, of_removal ? material.total[g] - within : within);
          }
          return value;
        })
        .at_time(0);
  };
  // The scattering must be positive for ε = 0. The groups check their own.
  model.scattering =
      Formula::combined(largest(false), Binary::maximum, Formula(1e-100)).as_coefficient();
  model.absorption = largest(true).as_coefficient();
}

/// Whether a @p datum is known not to be 0. A function is tried at some points of the mesh.
bool has_particles(const Coefficient &datum, const GroupSites &sites, double time)
{
  constexpr std::size_t most_samples = 1000;
  const Formula &formula = Formula::of(datum);
  if (!formula.is_opaque())
    return !is_zero(datum);
  for (std::size_t k = 0; k < sites.n_points(); k += 1 + sites.n_points() / most_samples)
    for (const double cosine : {-M_LN2, M_LN2})
      for (const unsigned material : sites.materials)
        if (std::abs(datum.at({sites.points[k], {cosine, M_1_PI, M_1_PI}, time, material})) > 0)
          return true;
  return false;
}

void refuse_data_in_empty_groups(Problem problem, const Composition &composition,
                                 const GroupSites &sites)
{
  const auto &groups = composition.groups;
  for (std::size_t group = 0; group < composition.n_library_groups(); ++group)
    for_each_datum(problem, [&](Coefficient &datum, const std::string &key) {
      if (!std::binary_search(groups.begin(), groups.end(), group) &&
          !Formula::of(datum).is_default() &&
          has_particles(composition.in_group(datum, group), sites,
                        M_1_PI * problem.time.output_times[0]))
        throw material_error(*composition.components[0].material,
                             concat("group ", group + 1,
                                    " is empty in it and all others that are used, "
                                    "so nothing may start there; use `group` to pick some from ",
                                    groups.front() + 1, " to ", groups.back() + 1),
                             key.c_str());
    });
}

} // namespace

Problem problem_of_carrier(const Problem &whole)
{
  if (!whole.groups.library)
    return whole;
  const Composition composition(whole.groups);
  Problem problem = without_unused_start(whole);
  take_cross_sections(composition, composition.groups, problem.model);
  problem.velocity.kernel = one_group_kernel();
  for_each_datum(problem, [&](Coefficient &datum, const std::string &) {
    datum = sum_over_groups(datum, composition);
  });
  for (auto *integrals : {&problem.detectors.integrals, &problem.detectors.wall_integrals})
    for (auto &integral : *integrals)
      integral.second = weight_at(sum_over_groups(integral.second, composition), 0);
  drop_unused_rays(problem);
  return problem;
}

Problem at_resolution_of(const Problem &carrier, const Problem &whole)
{
  Problem problem = carrier;
  problem.model = whole.model;
  problem.model.epsilon = carrier.model.epsilon;
  problem.boundary = whole.boundary;
  problem.beam = whole.beam;
  problem.detectors = whole.detectors;
  problem.groups = whole.groups;
  return problem;
}

Problem problem_of_group(Problem problem, const Composition &composition, std::size_t group)
{
  problem = without_unused_start(std::move(problem));
  problem.groups = {};
  problem.noise = {};
  problem.model.scattering = 1.;
  problem.model.absorption = 0.;
  for_each_datum(problem, [&](Coefficient &datum, const std::string &) {
    datum = composition.in_group(datum, group);
  });
  for (auto *sources : {&problem.model.point_sources, &problem.beam.pencils})
    sources->erase(std::remove_if(sources->begin(), sources->end(),
                                  [](const PointSource &one) { return is_zero(one.strength); }),
                   sources->end());
  // Only the lines from point sources to probes need formulas. All else has the group's medium.
  if (!problem.model.point_sources.empty() || !problem.beam.pencils.empty())
    take_cross_sections(composition, {group}, problem.model);
  problem.detectors.integrals = {};
  for (auto &integral : problem.detectors.wall_integrals)
    integral.second = composition.in_group(integral.second, group);
  drop_unused_rays(problem);
  return problem;
}

void check_group_problem(const Problem &problem, const Composition &composition,
                         const GroupSites &sites)
{
  const TimeSettings &time = problem.time;
  if (time.steady && composition.depends_on_time())
    throw InputError(materials_key, "a factor depends on t, so there is no steady state");
  if ((time.eigenvalue == Eigenvalue::k || time.start == Start::critical) &&
      !composition.has_fission())
    throw material_error(
        *composition.components[0].material,
        concat("it has no fission",
               composition.factors.size() > 1 ? ", nor has any other that is used" : "",
               ", so there is no k"),
        time.steady ? "Time/Eigenvalue" : "Time/Start");
  if (!time.steady || time.eigenvalue == Eigenvalue::alpha) {
    const std::string need = time.steady ? "alpha" : "a run in time";
    composition.require_speeds(need);
    composition.require_decay_rates(need);
  }
  Problem used = without_unused_start(problem);
  for_each_datum(used, [&](Coefficient &datum, const std::string &key) {
    if (time.eigenvalue != Eigenvalue::none && !is_zero(datum))
      throw InputError(
          key, "the problem of an eigenvalue has no sources; remove this, or Time/Eigenvalue");
  });
  refuse_data_in_empty_groups(used, composition, sites);
}

} // namespace MicroMacro::internal
