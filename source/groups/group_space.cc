#include "groups/group_space.h"

namespace MicroMacro::internal {

ObservedGroups::ObservedGroups(const GroupSystem &system, std::size_t n_detectors)
    : n_library_groups(system.layout.n_library_groups), n_nodes(system.layout.n_nodes()),
      n_fields(system.carrier.observer().n_observed_fields()),
      n_detectors(n_detectors), first_of_rest{first_of_field(n_fields, 0)}
{
  for (const auto &equation : system.equations)
    first_of_rest.push_back(first_of_rest.back() +
                            equation->discretization().observer().observed_size() -
                            n_fields * n_nodes);
}

GroupSpace::GroupSpace(const GroupSystem &system, const Detectors &detectors)
    : n_probes(system.layout.n_library_groups * detectors.probes.size()),
      observed(system, n_probes + detectors.integrals.size() + detectors.wall_integrals.size()),
      system(system), given(detectors), carrier(system.carrier.space()),
      unknowns(system.layout.whole())
{
  weigh_integrals();
  weigh_detectors();
}

void GroupSpace::weigh_integrals()
{
  decltype(integral_weights) all;
  for (const auto &[name, weight] : given.integrals) {
    auto &of_groups = all.emplace_back();
    for (const std::size_t group : system.layout.groups) {
      const Coefficient own = system.composition.in_group(weight, group);
      const bool is_shared = &Formula::of(own) == &Formula::of(weight) && !of_groups.empty();
      of_groups.push_back(
          is_shared ? of_groups[0]
                    : std::make_shared<SparseField>(system.mesh->weights_of(weight_at(own, 0))));
    }
  }
  integral_weights = std::move(all);
}

/// Adds the terms of group @p g at the nodes to a @p sum over the groups.
void GroupSpace::add_terms(std::size_t g, const NodeWeights &own, NodeWeights &sum) const
{
  for (const auto &[node, weight] : own.terms)
    if (node < observed.n_nodes && weight != 0)
      sum.terms.emplace_back(observed.first_of_field(0, system.layout.groups[g]) + node, weight);
}

/// The weights at the nodes tell the size of a detector's terms, and where it looks. What they lack
/// of its value is its correction.
void GroupSpace::weigh_detectors()
{
  const std::size_t first_wall_integral = n_probes + given.integrals.size();
  detector_weights.resize(observed.n_detectors);
  for (std::size_t k = 0; k < detector_weights.size(); ++k)
    detector_weights[k].correction = observed.correction(k);
  for (std::size_t g = 0; g < system.n_groups(); ++g) {
    GroupEquation &equation = *system.equations[g];
    for (std::size_t k = 0; k < given.probes.size(); ++k)
      add_terms(g, equation.discretization().space().detectors()[k],
                detector_weights[system.layout.groups[g] * given.probes.size() + k]);
    for (std::size_t k = 0; k < given.integrals.size(); ++k) {
      const auto of_sites = integral_weights[k][g]->dense();
      NodeWeights own;
      for (std::size_t node = 0; node < observed.n_nodes; ++node)
        own.terms.emplace_back(node, 0);
      for (std::size_t site = 0; site < of_sites.size(); ++site)
        own.terms[system.sites().node_of_site[site]].second += of_sites[site];
      add_terms(g, own, detector_weights[n_probes + k]);
    }
    const auto on_walls = equation.wall_detectors();
    current_weights.resize(on_walls.size() - given.wall_integrals.size());
    for (std::size_t k = 0; k < on_walls.size(); ++k)
      add_terms(g, on_walls[k],
                k < current_weights.size()
                    ? current_weights[k]
                    : detector_weights[first_wall_integral + k - current_weights.size()]);
  }
}

std::vector<double> GroupSpace::integrals_of(std::size_t g, const std::vector<double> &densities,
                                             double time) const
{
  std::vector<double> values;
  for (std::size_t k = 0; k < given.integrals.size(); ++k) {
    const Coefficient weight =
        time > 0 && system.composition.depends_on_time()
            ? system.composition.in_group(given.integrals[k].second, system.layout.groups[g])
            : 0.;
    values.push_back(
        weight.depends_on_time()
            ? SparseField(system.mesh->weights_of(weight_at(weight, time))).dot(densities.data())
            : integral_weights[k][g]->dot(densities.data()));
  }
  return values;
}

std::vector<double> GroupSpace::weights_of_sites(std::size_t g,
                                                 const std::vector<double> &of_detectors) const
{
  std::vector<double> weights(system.sites().n_sites());
  for (std::size_t k = 0; k < integral_weights.size(); ++k)
    integral_weights[k][g]->add_to(of_detectors[n_probes + k], weights);
  return weights;
}

std::vector<UnknownRole> GroupSpace::roles() const
{
  const GroupLayout &layout = system.layout;
  const std::size_t n_sites = system.carrier.noise().variance().size();
  std::vector<UnknownRole> all(unknowns.size());
  // A view of the indices finds each unknown of a group in the whole state.
  std::vector<double> indices(all.size());
  std::iota(indices.begin(), indices.end(), 0);
  const GroupViews places(layout, indices.data(), &indices[unknowns.n_nodes]);
  for (std::size_t g = 0; g < system.n_groups(); ++g) {
    const auto own = system.equations[g]->discretization().space().roles();
    const auto group = static_cast<std::uint32_t>(layout.groups[g]);
    for_each_entry(layout.of_groups[g], places.of_groups[g], [&](std::size_t k, double index) {
      if (own[k].site != UnknownRole::unused)
        all[static_cast<std::size_t>(index)] = {
            static_cast<std::uint32_t>(group * n_sites + own[k].site), group, own[k].weight};
    });
  }
  const auto masses = system.mesh->on_sites(std::vector<double>(system.sites().n_points(), 1.));
  for (std::size_t k = 0; k < layout.n_precursor_values; ++k)
    all[unknowns.n_nodes + layout.first_precursor() + k] = {UnknownRole::without_noise,
                                                            static_cast<std::uint32_t>(n_groups()),
                                                            1 / masses[k % masses.size()]};
  return all;
}

std::vector<double> GroupSpace::on_density_dofs(std::vector<double> values) const
{
  values.resize(unknowns.n_nodes);
  return values;
}

std::vector<double> GroupSpace::of_group(const std::vector<double> &field, std::size_t group) const
{
  const auto first = field.begin() + group * observed.n_nodes;
  return carrier.on_density_dofs({first, first + observed.n_nodes});
}

/// The groups lie side by side, and each has regions of its own.
void GroupSpace::overlap(const Space &other,
                         const std::function<void(const SharedPoint &)> &visit) const
{
  const auto &second = dynamic_cast<const GroupSpace &>(other);
  const auto &groups = system.layout.groups;
  SharedPoint shifted;
  carrier.overlap(second.carrier, [&](const SharedPoint &point) {
    for (std::size_t g = 0; g < groups.size(); ++g) {
      shifted = point;
      shifted.region = point.region * groups.size() + g;
      for (auto &term : shifted.first.terms)
        term.first += observed.first_of_field(0, groups[g]);
      for (auto &term : shifted.second.terms)
        term.first += second.observed.first_of_field(0, groups[g]);
      visit(shifted);
    }
  });
}

std::vector<std::size_t> GroupSpace::further_values(std::size_t cell) const
{
  const GroupSites &sites = system.sites();
  const std::size_t first_single = system.layout.first_single();
  std::vector<std::size_t> indices;
  for (std::size_t first = system.layout.first_precursor(); first < first_single;
       first += sites.n_sites())
    for (std::size_t k = 0; k < sites.sites_per_cell; ++k)
      indices.push_back(first + cell * sites.sites_per_cell + k);
  for (std::size_t k = 0; k < GroupLayout::n_singles; ++k)
    indices.push_back(first_single + k);
  return indices;
}

std::vector<double> GroupSpace::cell_values(const double *g, std::size_t cell) const
{
  std::vector<double> values;
  const double *own = g;
  for (const auto &equation : system.equations) {
    const Space &space = equation->discretization().space();
    const auto of_group = space.cell_values(own, cell);
    // The groups may have different rays, so each says how many values it has.
    values.push_back(static_cast<double>(of_group.size()));
    values.insert(values.end(), of_group.begin(), of_group.end());
    own += space.layout().size() - observed.n_nodes;
  }
  for (const std::size_t index : further_values(cell))
    values.push_back(g[index]);
  return values;
}

void GroupSpace::set_cell_values(double *g, std::size_t cell,
                                 const std::vector<double> &values) const
{
  std::size_t next = 0;
  double *own = g;
  for (const auto &equation : system.equations) {
    const Space &space = equation->discretization().space();
    std::vector<double> of_group(
        std::min(static_cast<std::size_t>(values.at(next++)), values.size()));
    for (double &value : of_group)
      value = values.at(next++);
    space.set_cell_values(own, cell, of_group);
    own += space.layout().size() - observed.n_nodes;
  }
  for (const std::size_t index : further_values(cell))
    g[index] = values.at(next++);
}

} // namespace MicroMacro::internal
