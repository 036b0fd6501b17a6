#include "slab/data/data_sampler.h"

#include "base/text.h"
#include "expression/sampling.h"
#include "problem/point_sources.h"
#include "slab/data/projection.h"
#include "velocity/varying_kernel.h"

#include <map>

namespace MicroMacro::internal {

DataSampler::DataSampler(const Problem &problem, const DataFeatures &features, const SlabGrid &grid,
                         const Velocities &velocities)
    : problem(problem), features(features), grid(&grid), velocities(&velocities)
{
  is_integrated[scattering_in_x] = !points_resolve(features.scattering[axis_x], grid);
  is_integrated[absorption_in_x] = !points_resolve(features.absorption[axis_x], grid);
  is_integrated[initial_in_x] = !nodes_resolve(features.initial_condition[axis_x], grid);
  is_integrated[source_in_x] = !points_resolve(features.source[axis_x], grid);
  // The telegraph model has no velocities between its two.
  if (problem.velocity.quadrature == VelocityRule::telegraph)
    return;
  for (const auto &[datum, found] : {std::pair{initial_in_v, &features.initial_condition},
                                     {source_in_v, &features.source},
                                     {left_in_v, &features.inflows[0]},
                                     {right_in_v, &features.inflows[1]}})
    if (const Features &in_v = (*found)[axis_v]; in_v.profile) {
      is_integrated[datum] = !velocities_resolve(in_v, velocities);
      averages[datum] =
          velocity_averages(in_v, velocities, datum == left_in_v || datum == right_in_v);
    }
}

std::vector<double> DataSampler::cross_section(const Coefficient &data, const std::string &key,
                                               const Features &found, Datum datum) const
{
  if (!is_integrated[datum])
    return sample(data, key, grid->points);
  return project_on_points([&](double x) { return sample(data, key, {x}); }, found, *grid, true);
}

std::vector<double> DataSampler::scattering() const
{
  if (of_group)
    return of_group->scattering;
  return cross_section(problem.model.scattering, "Model/Scattering", features.scattering[axis_x],
                       scattering_in_x);
}

std::vector<double> DataSampler::absorption() const
{
  if (of_group)
    return of_group->removal;
  return cross_section(problem.model.absorption, "Model/Absorption", features.absorption[axis_x],
                       absorption_in_x);
}

KernelMixture DataSampler::kernel(std::size_t point) const
{
  if (of_group)
    return {{of_group->kernels[of_group->kernel_of_point[point]], 1.}};
  const Span cell = grid->cell_span(point / grid->degree);
  KernelMixture mixture;
  double total = 0;
  if (holds_feature(features.kernel, cell)) {
    static const QuadratureRule unit = gauss_rule(2);
    const QuadratureRule rule = features.kernel.rule_over(cell, unit);
    for (std::size_t q = 0; q < rule.size(); ++q) {
      const double share = rule.weights[q] * problem.model.scattering(rule.points[q]);
      const auto there = kernel_at(problem.velocity.kernel, {{rule.points[q]}});
      if (mixture.empty() || mixture.back().first != there)
        mixture.emplace_back(there, 0);
      mixture.back().second += share;
      total += share;
    }
  }
  if (!(total > 0))
    return {{kernel_at(problem.velocity.kernel, {{grid->points[point]}}), 1.}};
  for (auto &part : mixture)
    part.second /= total;
  return mixture;
}

std::vector<double> DataSampler::at_velocities(const Coefficient &data, const std::string &key,
                                               Datum datum, double x, double time,
                                               std::size_t first, std::size_t end) const
{
  const auto &v = velocities->v;
  if (!is_integrated[datum] || averages[datum].empty()) {
    auto values = sample(data, key, {x}, {v.begin() + first, v.begin() + end}, time);
    values.insert(values.begin(), first, 0.);
    values.resize(v.size());
    return values;
  }
  std::vector<double> values(v.size());
  for (std::size_t j = first; j < end; ++j) {
    const QuadratureRule &rule = averages[datum][j];
    const auto samples = sample(data, key, {x}, rule.points, time);
    for (std::size_t q = 0; q < rule.size(); ++q)
      values[j] += rule.weights[q] * samples[q];
  }
  return values;
}

std::vector<double> DataSampler::initial_condition(bool at_nodes) const
{
  const std::string key = "Model/Initial condition";
  const Coefficient &data = problem.model.initial_condition;
  const auto profile = [&](double x) {
    return at_velocities(data, key, initial_in_v, x, 0, 0, velocities->size());
  };
  // The samples are taken even if they are not used, to refuse data that are infinite at a node.
  std::vector<double> values;
  for (const double x : at_nodes ? grid->nodes : grid->points)
    for (const double value : profile(x))
      values.push_back(value);
  if (!is_integrated[initial_in_x])
    return values;
  const Features &found = features.initial_condition[axis_x];
  return at_nodes ? project_on_nodes(profile, found, *grid)
                  : project_on_points(profile, found, *grid);
}

std::vector<double> DataSampler::loads(double time) const
{
  const std::string key = "Model/Source";
  const Coefficient &source = problem.model.source;
  const std::size_t n = velocities->size();
  const auto profile = [&](double x) {
    return at_velocities(source, key, source_in_v, x, time, 0, n);
  };
  std::vector<double> values;
  if (is_integrated[source_in_x] && features.source[axis_x].may_move) {
    Box now = features.box;
    now[axis_t] = {time, time};
    values = project_on_points(profile, FeatureScan(Formula::of(source), now, bit(axis_x))[axis_x],
                               *grid);
  } else if (is_integrated[source_in_x]) {
    values = project_on_points(profile, features.source[axis_x], *grid);
  } else if (is_integrated[source_in_v]) {
    for (const double x : grid->points)
      for (const double value : profile(x))
        values.push_back(value);
  } else {
    values = sample(source, key, grid->points, velocities->v, time);
  }

  for (const std::size_t side : {0, 1})
    for (const double value : inflow(side, time))
      values.push_back(value);
  for (const double value : point_loads(time))
    values.push_back(value);
  return values;
}

std::vector<double> DataSampler::point_loads(double time) const
{
  const auto &sources = problem.model.point_sources;
  std::vector<double> values(sources.empty() ? 0 : grid->nodes.size());
  for (const PointSource &source : sources) {
    const double strength = strength_at(source, time, point_sources_key);
    for (const auto &[node, weight] :
         weights_at_place(*grid, source.place[0], point_sources_key).terms)
      values[node] += weight * strength;
  }
  return values;
}

std::vector<double> DataSampler::inflow(std::size_t side, double time) const
{
  // The inflow need not be defined for the velocities that leave, so those are not evaluated.
  const std::size_t n = velocities->size();
  const BoundaryEnd &end = end_of(problem, side);
  const double x = side == 0 ? grid->vertices.front() : grid->vertices.back();
  auto values = end.kind != BoundaryKind::inflow
                    ? std::vector<double>(n)
                    : at_velocities(end.inflow, key_of_end(side) + " inflow",
                                    side == 0 ? left_in_v : right_in_v, x, time,
                                    side == 0 ? (n + 1) / 2 : 0, side == 0 ? n : n / 2);
  values.push_back(sample(end.beam, key_of_end(side) + " beam", {x}, {0.}, time)[0]);
  return values;
}

} // namespace MicroMacro::internal
