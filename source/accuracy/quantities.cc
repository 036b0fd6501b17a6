#include "accuracy/quantities.h"

#include "base/text.h"
#include "problem/detectors.h"
#include "problem/parameters.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <set>

namespace MicroMacro::internal {

bool Quantity::is_among(const Goals &goals) const
{
  return std::find(goals.begin(), goals.end(), goal) != goals.end();
}

std::vector<Quantity> quantities_of(const Discretization &discretization)
{
  using Kind = Quantity::Kind;
  const Detectors &detectors = discretization.problem().detectors;
  std::vector<Quantity> all = {{Kind::mass, 0, "mass", "mass"}};
  const auto currents = discretization.observer().wall_currents({});
  for (std::size_t k = 0; k < currents.size(); ++k)
    all.push_back({Kind::current, k, currents[k].first, currents[k].first});
  const std::size_t n_probes = detectors.probes.size();
  for (std::size_t k = 0; k < n_probes * discretization.space().n_groups(); ++k)
    all.push_back(
        {Kind::probe, k, "probes",
         concat("probe ", k % n_probes + 1,
                discretization.problem().groups.library ? concat(", group ", k / n_probes + 1)
                                                        : "")});
  const std::string eigenvalue = eigenvalue_name(discretization.problem().time);
  std::set<std::string> labels = {eigenvalue};
  for (const Quantity &quantity : all)
    labels.insert(quantity.label);
  const auto names = integral_names(detectors);
  for (std::size_t k = 0; k < names.size(); ++k)
    all.push_back({Kind::integral, k, names[k],
                   names[k] + (labels.count(names[k]) != 0 ? " (integral)" : "")});
  if (!eigenvalue.empty())
    all.push_back({Kind::eigenvalue, 0, eigenvalue, eigenvalue});
  return all;
}

std::vector<double> values_of_quantities(const Discretization &discretization, const Fields &fields)
{
  std::vector<double> values = {fields.mass};
  for (const auto &current : discretization.observer().wall_currents(fields))
    values.push_back(current.second);
  values.insert(values.end(), fields.probes.begin(), fields.probes.end());
  values.insert(values.end(), fields.integrals.begin(), fields.integrals.end());
  if (const std::string name = eigenvalue_name(discretization.problem().time); !name.empty())
    values.push_back(name == "k" ? fields.k : fields.alpha);
  return values;
}

std::vector<double> scales_of_quantities(const Discretization &discretization, const Fields &fields)
{
  const Space &space = discretization.space();
  const Communicator &team = space.team();
  const auto [least, greatest] = std::minmax_element(fields.density.begin(), fields.density.end());
  // A density that has large parts of both signs may vanish anywhere by symmetry.
  const double smaller_part = std::min(-team.minimum(*least), team.maximum(*greatest));
  const double cancelled =
      smaller_part > team.maximum(std::max(*greatest, -*least)) / 3 ? smaller_part : 0;

  std::vector<double> scales = {cancelled * space.volume()};
  for (const double scale : discretization.observer().current_scales(fields))
    scales.push_back(scale);
  const std::size_t first = scales.size();
  for (const NodeWeights &detector : space.detectors()) {
    double &sum = scales.emplace_back();
    for (const auto &[node, weight] : detector.terms)
      sum += node < space.layout().n_nodes
                 ? std::abs(weight) * std::max(std::abs(fields.density[node]), cancelled)
                 : 0;
  }
  team.sum(scales.data() + first, scales.size() - first);
  if (!eigenvalue_name(discretization.problem().time).empty())
    scales.push_back(0);
  return scales;
}

void check_goals(const Discretization &discretization, const Goals &goals)
{
  std::vector<std::string> names;
  for (const Quantity &quantity : quantities_of(discretization))
    if (names.empty() || names.back() != quantity.goal)
      names.push_back(quantity.goal);
  for (const std::string &goal : goals)
    if (std::find(names.begin(), names.end(), goal) == names.end())
      throw InputError(
          goals_key,
          in_quotes(goal) +
              " is not `mass`, a current, an integral, the `probes` or the eigenvalue of this run" +
              suggestion(goal, names));
}

} // namespace MicroMacro::internal
