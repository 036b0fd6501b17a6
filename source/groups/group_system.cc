#include "groups/group_system.h"
#include "mesh/cells/cell_shape.h"

#include "base/text.h"
#include "groups/group_problems.h"

namespace MicroMacro::internal {

GroupSystem::GroupSystem(const Discretization &carrier, const Problem &problem)
    : carrier(carrier), composition(problem.groups),
      mesh(carrier.mesh_for_groups(composition.degree())), first_mixture(checked_mixture(problem)),
      noise(carrier.noise(), noise_weights(problem), team()), tolerance(problem.solver.tolerance),
      epsilon(problem.model.epsilon),
      is_stratonovich(problem.noise.interpretation == Interpretation::stratonovich),
      last_mixture(first_mixture)
{
  for (const std::size_t group : composition.groups)
    equations.push_back(mesh->make_group(problem_of_group(problem, composition, group)));
  impose({first_mixture});
  if (!problem.time.steady)
    precursors = Precursors(*first_mixture, sites().n_sites());
  layout = {composition.n_library_groups(), composition.groups, {}, precursors.size()};
  for (const auto &equation : equations)
    layout.of_groups.push_back(equation->discretization().layout());
  if (team().any(layout.whole().size() > INT32_MAX))
    throw InputError("Mesh/Cells",
                     "the groups have more unknowns than PETSc can index; lower it, "
                     "Mesh/Degree or Velocity/Points, or raise Ensemble/Ranks per path");
}

std::shared_ptr<const Mixture> GroupSystem::checked_mixture(const Problem &problem) const
{
  check_group_problem(problem, composition, sites());
  return std::make_shared<Mixture>(composition, *mesh, team(), 0, nullptr);
}

/// The weight w at each site of the noise in each group of the library, for the speeds of t = 0.
std::vector<double> GroupSystem::noise_weights(const Problem &problem) const
{
  const std::size_t n_sites = carrier.noise().variance().size();
  std::vector<double> weights(composition.n_library_groups() * n_sites);
  if (carrier.noise().is_zero())
    return weights;
  composition.require_speeds("noise");
  for (std::size_t g = 0; g < composition.groups.size(); ++g) {
    const Coefficient weight =
        composition.in_group(problem.noise.group_weights, composition.groups[g]);
    const auto slowness = mesh->at_noise_sites(first_mixture->slowness(g));
    for (std::size_t site = 0; site < n_sites; ++site)
      if (!std::isfinite(weights[composition.groups[g] * n_sites + site] =
                             weight(0, 1 / slowness[site])))
        throw InputError("Noise/Group weights",
                         concat("it is not finite in group ", composition.groups[g] + 1));
  }
  return weights;
}

std::shared_ptr<const Mixture> GroupSystem::mixture_at(double time)
{
  if (!composition.depends_on_time())
    return first_mixture;
  const auto sampled =
      std::make_shared<Mixture>(composition, *mesh, team(), time, first_mixture.get());
  if (team().any(!sampled->has_factors_of(*last_mixture)))
    last_mixture = sampled;
  return last_mixture;
}

void GroupSystem::set_materials(const GroupSettings &settings)
{
  const Composition changed(settings);
  if (!std::equal(changed.components.begin(), changed.components.end(),
                  composition.components.begin(), composition.components.end(),
                  [](const auto &a, const auto &b) { return a.material == b.material; }))
    throw InputError(materials_key, "only the factors can change, since precursors belong to their "
                                    "materials; give the names of the settings, in their order");
  const auto mixture = std::make_shared<Mixture>(changed, *mesh, team(), 0, nullptr);
  impose({mixture});
  composition = changed;
  first_mixture = last_mixture = mixture;
}

/// A negative α/u could make a group multiply by itself. So as much of its scattering is taken out
/// of the group, and returned as a production.
void GroupSystem::add_alpha(double alpha, const std::vector<std::vector<double>> &moments,
                            Medium &medium) const
{
  // The kernel keeps a tenth of its gap.
  constexpr double most_of_gap = 0.9;
  std::vector<double> moved(medium.scattering.size());
  for (std::size_t point = 0; point < moved.size(); ++point) {
    double gap = medium.scattering[point];
    for (const auto &moment : moments)
      gap = std::min(gap, medium.scattering[point] - std::abs(moment[point]));
    moved[point] = std::min(std::max(0., -alpha) * medium.slowness[point],
                            epsilon > 0 ? most_of_gap * gap / (epsilon * epsilon) : HUGE_VAL);
    medium.scattering[point] -= epsilon * epsilon * moved[point];
    medium.removal[point] += alpha * medium.slowness[point] + moved[point];
  }
  medium.self_production = mesh->on_sites(moved);
  const auto slowness = mesh->on_sites(medium.slowness);
  for (std::size_t site = 0; site < slowness.size(); ++site)
    medium.removal_at_sites[site] += alpha * slowness[site] + medium.self_production[site];
}

GroupSystem::Medium GroupSystem::medium_of(std::size_t group,
                                           const GroupConditions &conditions) const
{
  std::vector<std::vector<double>> moments;
  Medium medium{conditions.mixture->medium(group, moments), {}, {}};
  if (const auto least = std::min_element(medium.scattering.begin(), medium.scattering.end());
      epsilon == 0 && *least == 0)
    throw InputError(materials_key,
                     concat("group ", composition.groups[group] + 1,
                            " has no scattering within itself at ",
                            position_text(sites().points[least - medium.scattering.begin()],
                                          carrier.space().dimension()),
                            ", but the diffusion limit (Epsilon = 0) needs some"));
  if (conditions.alpha != 0)
    add_alpha(conditions.alpha, moments, medium);
  set_kernels(moments, medium);
  medium.transport = medium.scattering;
  if (!moments.empty())
    std::transform(medium.transport.begin(), medium.transport.end(), moments[0].begin(),
                   medium.transport.begin(), std::minus<>());
  const std::size_t n_sites = carrier.noise().variance().size();
  medium.drift.resize(n_sites);
  for (std::size_t site = 0; site < n_sites && conditions.has_drift && is_stratonovich; ++site)
    medium.drift[site] = noise.variance()[composition.groups[group] * n_sites + site] / 2;
  return medium;
}

void GroupSystem::impose(const GroupConditions &conditions)
{
  if (conditions == imposed)
    return;
  imposed = {};
  for (std::size_t group = 0; group < n_groups(); ++group)
    equations[group]->set_medium(medium_of(group, conditions));
  imposed = conditions;
}

} // namespace MicroMacro::internal
