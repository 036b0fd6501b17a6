#include "groups/group_resolutions.h"

#include "accuracy/goal_weights.h"
#include "groups/multigroup.h"
#include "groups/rounds.h"

namespace MicroMacro::internal {
namespace {

/// The weights of the goals as gains at the sites, by group in the order of the adjoint.
VectorParts gains_of_goals(const Multigroup &groups, const GoalWeights &weights)
{
  const GroupSystem &system = groups.groups();
  const GroupSites &sites = system.sites();
  std::vector<double> at_nodes(groups.layout().n_nodes);
  const auto add = [&](const std::vector<NodeWeights> &detectors,
                       const std::vector<double> &factors) {
    for (std::size_t k = 0; k < factors.size() && !detectors.empty(); ++k)
      for (const auto &[node, weight] : detectors[k % detectors.size()].terms)
        at_nodes[node] += factors[k] * weight;
  };
  add(groups.space().detectors(), weights.of_detectors);
  add(groups.space().currents(), weights.of_currents);
  VectorParts gains;
  for (std::size_t g = system.n_groups(); g-- > 0;) {
    auto &own = gains.emplace_back(
        system.mesh->on_sites(std::vector<double>(sites.n_points(), weights.of_mass)));
    double *of_group = &at_nodes[system.layout.groups[g] * system.layout.n_nodes()];
    for (std::size_t site = 0; site < own.size(); ++site)
      own[site] += std::exchange(of_group[sites.node_of_site[site]], 0);
  }
  return gains;
}

/// The importance of each node in each group to the goals of a steady state with sources.
std::vector<double> importance_of_groups(const Multigroup &groups, const GoalWeights &weights)
{
  GroupSystem &system = groups.groups();
  const GroupMatrices matrices(system, StageTask::of_adjoint(system.first_mixture));
  const GroupViews no_state(system.layout, nullptr, nullptr);
  std::vector<double> work(matrices.work_size());
  GroupRounds rounds(matrices, no_state, StartTime::without_loads(), work.data());
  VectorParts iterates = rounds.no_particles();
  rounds.solve(gains_of_goals(groups, weights), SolverSettings().tolerance, false, iterates);

  const auto &nodes = system.sites().node_of_site;
  std::vector<double> counts(system.layout.n_nodes());
  for (const std::uint32_t node : nodes)
    ++counts[node];
  std::vector<double> importance(groups.layout().n_nodes);
  for (std::size_t g = 0; g < iterates.size(); ++g)
    for (std::size_t site = 0; site < nodes.size(); ++site)
      importance[system.layout.groups[matrices.in_system(g)] * counts.size() + nodes[site]] +=
          iterates[g][site] / counts[nodes[site]];
  return importance;
}

Trial trial_of_group(const Trial &trial, std::size_t g)
{
  const auto &groups = dynamic_cast<const Multigroup &>(*trial.discretization);
  const GroupSystem &system = groups.groups();
  Trial own{{trial.discretization, &system.equations[g]->discretization()}, trial.schedule, {}};
  for (const Fields &mean : trial.means)
    own.means.push_back(groups.observer().of_group(mean, system.layout.groups[g]));
  return own;
}

/// The sum over the times of the integral of the difference between two trials of one group, times
/// its @p importance unless that is empty.
double weighted_difference(const GroupEvidence &group)
{
  double sum = 0;
  group.trial.discretization->space().overlap(
      group.better.discretization->space(), [&](const SharedPoint &point) {
        const double weight =
            point.weight *
            (group.importance.empty() ? 1 : std::abs(point.first.of(group.importance)));
        for (std::size_t k = 1; k < group.better.means.size(); ++k)
          sum += weight * std::abs(point.first.of(group.trial.means[k].density) -
                                   point.second.of(group.better.means[k].density));
      });
  return sum;
}

class LayerOfGroups : public GroupLayer {
public:
  explicit LayerOfGroups(std::shared_ptr<const Multigroup> of_run) : given(std::move(of_run))
  {
    // The search for α makes its matrices about this often.
    constexpr double solves_for_alpha = 7;
    n_groups = static_cast<double>(given->groups().n_groups());
    n_solves = given->problem().time.eigenvalue == Eigenvalue::alpha ? solves_for_alpha : 1;
  }

  const Equation &equation() const override { return *given; }

  std::shared_ptr<const Discretization>
  on(std::shared_ptr<const Discretization> carrier) const override
  {
    return std::make_shared<Multigroup>(std::move(carrier), given->problem());
  }

  /// A mode stands in for its own importance, as it would be in one group.
  std::vector<GroupEvidence> evidence_by_group(const MeshEvidence &evidence) const override
  {
    const auto &groups = dynamic_cast<const Multigroup &>(*evidence.trial.discretization);
    const GroupSystem &system = groups.groups();
    const TimeSettings &time = groups.problem().time;
    const bool is_in_field =
        evidence.errors.of_field >= evidence.errors.worst() && !has_singular_density(groups);
    const auto importance = !time.steady || is_in_field ? std::vector<double>()
                            : time.eigenvalue != Eigenvalue::none
                                ? evidence.trial.means.back().density
                                : importance_of_groups(groups, goal_weights(evidence));
    std::vector<GroupEvidence> all;
    for (std::size_t g = 0; g < system.n_groups(); ++g) {
      GroupEvidence &own = all.emplace_back(
          GroupEvidence{trial_of_group(evidence.trial, g), trial_of_group(evidence.better, g)});
      if (!importance.empty())
        own.importance = groups.space().of_group(importance, system.layout.groups[g]);
      if (const double norm = norm_over(groups.team(), own.importance);
          time.eigenvalue != Eigenvalue::none && norm > 0)
        for (double &value : own.importance)
          value /= norm;
      own.weight = weighted_difference(own);
    }
    return all;
  }

private:
  const std::shared_ptr<const Multigroup> given;
};

} // namespace

std::shared_ptr<const GroupLayer>
group_layer_of(const std::shared_ptr<const Discretization> &discretization)
{
  const auto groups = std::dynamic_pointer_cast<const Multigroup>(discretization);
  return groups ? std::make_shared<LayerOfGroups>(groups) : nullptr;
}

} // namespace MicroMacro::internal
