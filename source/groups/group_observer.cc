#include "groups/group_observer.h"

#include "problem/parameters.h"

namespace MicroMacro::internal {

std::vector<double> GroupObserver::observed_in(const BlockedState<double> &whole) const
{
  const GroupViews state(system.layout, whole.rho, whole.blocks[0]);
  const Detectors &detectors = problem.detectors;
  const std::size_t n_probes = detectors.probes.size();
  std::vector<double> seen(order.size());
  // The values of the detectors that all ranks have, and the parts that must be summed over them.
  std::vector<double> values(order.n_detectors);
  std::vector<double> own_parts(order.n_detectors);
  for (std::size_t g = 0; g < system.n_groups(); ++g) {
    const std::size_t group = system.layout.groups[g];
    const Discretization &one_speed = system.equations[g]->discretization();
    const auto own = one_speed.observer().observed_in(state.of_groups[g]);
    for (std::size_t field = 0; field < order.n_fields; ++field)
      std::copy_n(&own[field * order.n_nodes], order.n_nodes,
                  &seen[order.first_of_field(field, group)]);
    std::copy(own.begin() + order.n_fields * order.n_nodes, own.end(),
              seen.begin() + order.first_of_rest[g]);

    const auto read = read_detectors(one_speed.space(), [&](std::size_t k) { return own[k]; });
    for (std::size_t k = 0; k < read.size(); ++k)
      values[k < n_probes ? group * n_probes + k : values.size() - read.size() + k] += read[k];
    if (detectors.integrals.empty())
      continue;
    const auto integrals = space.integrals_of(g, system.equations[g]->densities(state.of_groups[g]),
                                              state.singles[GroupLayout::time]);
    for (std::size_t k = 0; k < integrals.size(); ++k)
      own_parts[space.n_probes + k] += integrals[k];
  }
  for (std::size_t k = 0; k < values.size(); ++k)
    own_parts[k] -= space.detectors()[k].of(seen);
  system.team().sum(own_parts.data(), own_parts.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    seen[order.correction(k)] = values[k] + own_parts[k];
  std::copy_n(state.singles, GroupLayout::n_singles, &seen[order.single(0)]);
  return seen;
}

Fields GroupObserver::fields(double time, const std::vector<double> &observed) const
{
  Fields all;
  all.time = time;
  all.density =
      space.on_density_dofs({observed.begin(), observed.begin() + order.first_of_field(1, 0)});
  for (std::size_t g = 0; g < system.n_groups(); ++g) {
    const std::size_t group = system.layout.groups[g];
    std::vector<double> seen;
    for (std::size_t field = 0; field < order.n_fields; ++field)
      seen.insert(seen.end(), observed.begin() + order.first_of_field(field, group),
                  observed.begin() + order.first_of_field(field, group + 1));
    seen.insert(seen.end(), observed.begin() + order.first_of_rest[g],
                observed.begin() + order.first_of_rest[g + 1]);
    const Fields own = system.equations[g]->discretization().observer().fields(time, seen);

    const auto place = [&](const std::vector<double> &part, std::vector<double> &whole) {
      whole.resize(order.n_library_groups * part.size());
      std::copy(part.begin(), part.end(), whole.begin() + group * part.size());
    };
    place(own.flux, all.flux);
    place(own.wall_outgoing, all.wall_outgoing);
    all.distribution.resize(own.distribution.size());
    for (std::size_t j = 0; j < own.distribution.size(); ++j)
      place(own.distribution[j], all.distribution[j]);
    for (const auto sum : {&Fields::mass, &Fields::energy, &Fields::left_outgoing,
                           &Fields::right_outgoing, &Fields::left_direct, &Fields::right_direct})
      all.*sum += own.*sum;
    all.outgoing.resize(own.outgoing.size());
    std::transform(own.outgoing.begin(), own.outgoing.end(), all.outgoing.begin(),
                   all.outgoing.begin(), std::plus<>());
  }
  fill_in_detectors(space, space.n_probes, observed, all);
  if (const std::string name = eigenvalue_name(problem.time); !name.empty())
    (name == "k" ? all.k : all.alpha) =
        observed[order.single(name == "k" ? GroupLayout::k : GroupLayout::alpha)];
  return all;
}

Fields GroupObserver::of_group(const Fields &fields, std::size_t group) const
{
  const auto part_of = [&](const std::vector<double> &whole) {
    const std::size_t size = whole.size() / order.n_library_groups;
    return std::vector<double>(whole.begin() + group * size, whole.begin() + (group + 1) * size);
  };
  Fields own;
  own.time = fields.time;
  own.density = space.of_group(fields.density, group);
  own.flux = part_of(fields.flux);
  own.wall_outgoing = part_of(fields.wall_outgoing);
  for (const auto &of_velocity : fields.distribution)
    own.distribution.push_back(part_of(of_velocity));
  return own;
}

std::vector<double> GroupObserver::current_scales(const Fields &fields) const
{
  std::vector<double> sums(wall_currents(fields).size());
  for (const std::size_t group : system.layout.groups) {
    const auto own = carrier.current_scales(of_group(fields, group));
    std::transform(own.begin(), own.end(), sums.begin(), sums.begin(), std::plus<>());
  }
  return sums;
}

double GroupObserver::inner_current(const Fields &fields) const
{
  double sum = 0;
  for (const std::size_t group : system.layout.groups)
    sum += carrier.inner_current(of_group(fields, group));
  return sum;
}

} // namespace MicroMacro::internal
