#include "slab/data/projection.h"

#include "base/text.h"

#include <numeric>

namespace MicroMacro::internal {

namespace {

/// A feature needs this many samples across its panel.
constexpr double least_samples = 3;

const QuadratureRule &panel_rule()
{
  static const QuadratureRule rule = gauss_rule(8);
  return rule;
}

bool is_inside(double place, const Span &cell)
{
  const double margin = 1e-12 * cell.width();
  return place > cell.low + margin && place < cell.high - margin && are_apart(place, cell.low) &&
         are_apart(place, cell.high);
}

template <typename Place>
auto first_from(const std::vector<Place> &places, double from)
{
  return std::partition_point(places.begin(), places.end(), [&](const Place &one) {
    return one.at < from && are_apart(one.at, from);
  });
}

bool touches_break(const Features &features, const Span &cell)
{
  const auto next = first_from(features.breaks, cell.low);
  return next != features.breaks.end() && (next->at < cell.high || !are_apart(next->at, cell.high));
}

/// Whether the @p samples resolve the data. Each cell between two @p edges holds @p per_cell of
/// them.
bool resolves(const Features &features, const std::vector<double> &edges, std::size_t per_cell,
              const QuadratureRule &samples)
{
  const auto cell_at = [&](double place) {
    const auto above = std::upper_bound(edges.begin() + 1, edges.end() - 1, place);
    return Span{above[-1], *above};
  };
  for (const Span &panel : features.narrow_panels())
    if (panel.width() * per_cell < least_samples * cell_at(panel.low + panel.width() / 2).width())
      return false;
  bool bends_inside = false;
  for (const Break &one : features.breaks)
    if (is_inside(one.at, cell_at(one.at))) {
      if (one.is_jump)
        return false;
      bends_inside = true;
    }
  if (!bends_inside)
    return true;

  const QuadratureRule fine = features.rule_over(features.span, panel_rule());
  double error = 0;
  double size = 0;
  for (std::size_t q = 0; q < fine.size(); ++q) {
    error += fine.weights[q] * features.profile(fine.points[q]);
    size += fine.weights[q] * std::abs(features.profile(fine.points[q]));
  }
  for (std::size_t q = 0; q < samples.size(); ++q)
    if (samples.points[q] >= features.span.low && samples.points[q] <= features.span.high)
      error -= samples.weights[q] * features.profile(samples.points[q]);
  return std::abs(error) <= coarse_detail * size;
}

/// The ends of each velocity's share of [−1, 1]. They are the partial sums of the weights, between
/// which Gauss points always lie.
std::vector<double> velocity_edges(const Velocities &velocities)
{
  const std::size_t n = velocities.size();
  std::vector<double> edges(n + 1);
  double edge = n % 2 == 0 ? 0 : velocities.weights[n / 2];
  for (std::size_t k = (n + 1) / 2; k <= n; ++k) {
    edges[n - k] = k == n ? -1 : -edge;
    edges[k] = -edges[n - k];
    edge += k < n ? 2 * velocities.weights[k] : 0;
  }
  return edges;
}

/// The projection of data on one cell: their values at @p unit_places, whose masses are @p masses.
class CellProjection {
public:
  CellProjection(const Profile &data, const Features &features, const Span &cell,
                 const std::vector<double> &unit_places, const double *masses, bool is_rough)
  {
    const QuadratureRule rule = features.rule_over(cell, panel_rule());
    const std::size_t count = unit_places.size();
    for (std::size_t q = 0; q < rule.size(); ++q) {
      const auto f = data(rule.points[q]);
      if (q == 0) {
        // The sums are over differences from the first value, so that a constant is kept to the
        // last bit.
        origin = lowest = highest = f;
        average.resize(f.size());
        values = Matrix<double>(count, f.size());
      }
      const auto shapes = lagrange_values(unit_places, (rule.points[q] - cell.low) / cell.width());
      for (std::size_t k = 0; k < f.size(); ++k) {
        average[k] += rule.weights[q] / cell.width() * (f[k] - origin[k]);
        lowest[k] = std::min(lowest[k], f[k]);
        highest[k] = std::max(highest[k], f[k]);
        for (std::size_t i = 0; i < count && is_rough; ++i)
          values(i, k) += rule.weights[q] * shapes[i] / masses[i] * (f[k] - origin[k]);
      }
    }
    if (!is_rough)
      take_samples(data, cell, unit_places, masses);
    for (std::size_t k = 0; k < origin.size(); ++k) {
      average[k] += origin[k];
      for (std::size_t i = 0; i < count; ++i)
        values(i, k) += origin[k];
    }
  }

  /// Keeps the values within the range of the data, by blending in just enough of the average.
  void bound()
  {
    for (std::size_t k = 0; k < values.columns; ++k) {
      double kept = 1;
      for (std::size_t i = 0; i < values.rows; ++i)
        if (const double limit = std::clamp(values(i, k), lowest[k], highest[k]);
            limit != values(i, k))
          kept = std::min(kept, (limit - average[k]) / (values(i, k) - average[k]));
      for (std::size_t i = 0; i < values.rows && kept < 1; ++i)
        values(i, k) =
            std::clamp(average[k] + kept * (values(i, k) - average[k]), lowest[k], highest[k]);
    }
  }

  Matrix<double> values;

private:
  void take_samples(const Profile &data, const Span &cell, const std::vector<double> &unit_places,
                    const double *masses)
  {
    const double margin = std::min(cell.width() / 100, 2e-14 * std::max(cell.high, -cell.low));
    auto missing = average;
    for (std::size_t i = 0; i < values.rows; ++i) {
      const auto f = data(std::clamp(cell.low + unit_places[i] * cell.width(), cell.low + margin,
                                     cell.high - margin));
      for (std::size_t k = 0; k < f.size(); ++k) {
        values(i, k) = f[k] - origin[k];
        missing[k] -= masses[i] / cell.width() * values(i, k);
      }
    }
    for (std::size_t i = 0; i < values.rows; ++i)
      for (std::size_t k = 0; k < missing.size(); ++k)
        values(i, k) += missing[k];
  }

  std::vector<double> origin;
  std::vector<double> average;
  std::vector<double> lowest;
  std::vector<double> highest;
};

} // namespace

bool holds_feature(const Features &features, const Span &cell)
{
  for (auto one = first_from(features.breaks, cell.low);
       one != features.breaks.end() && one->at < cell.high; ++one)
    if (is_inside(one->at, cell))
      return true;
  for (auto cut = first_from(features.cuts, cell.low);
       cut != features.cuts.end() && cut->at < cell.high; ++cut)
    if (cut->error > coarse_detail && is_inside(cut->at, cell))
      return true;
  return false;
}

bool nodes_resolve(const Features &features, const SlabGrid &grid)
{
  if (!features.profile)
    return true;
  // A node on a jump would take the value of one side for both.
  double largest = 0;
  for (std::size_t q = 0; q < grid.points.size(); q += 1 + grid.points.size() / 100)
    largest = std::max(largest, std::abs(features.profile(grid.points[q])));
  const double margin = 1e-13 * std::max(grid.vertices.back(), -grid.vertices.front());
  const auto jumps_at = [&](double end, double inside) {
    return std::abs(features.profile(end) - features.profile(inside)) > coarse_detail * largest;
  };
  return features.jumps().empty() && !jumps_at(grid.nodes.front(), grid.nodes.front() + margin) &&
         !jumps_at(grid.nodes.back(), grid.nodes.back() - margin) &&
         resolves(features, grid.vertices, grid.degree, {grid.nodes, grid.node_masses});
}

bool points_resolve(const Features &features, const SlabGrid &grid)
{
  return !features.profile ||
         resolves(features, grid.vertices, grid.degree, {grid.points, grid.point_masses});
}

bool velocities_resolve(const Features &features, const Velocities &velocities)
{
  QuadratureRule samples{velocities.v, velocities.weights};
  for (double &weight : samples.weights)
    weight *= 2;
  return resolves(features, velocity_edges(velocities), 1, samples);
}

std::vector<double> project_on_nodes(const Profile &data, const Features &features,
                                     const SlabGrid &grid)
{
  std::vector<double> values;
  for (std::size_t c = 0; c < grid.n_cells(); ++c) {
    const Span cell = grid.cell_span(c);
    const auto local =
        CellProjection(data, features, cell, grid.unit_nodes,
                       &grid.cell_node_masses[c * (grid.degree + 1)],
                       holds_feature(features, cell) || touches_break(features, cell))
            .values;
    values.resize(grid.nodes.size() * local.columns);
    for (std::size_t i = 0; i <= grid.degree; ++i)
      for (std::size_t k = 0, node = grid.node(c, i); k < local.columns; ++k)
        values[node * local.columns + k] +=
            grid.lumped_mass(c, i) / grid.node_masses[node] * local(i, k);
  }
  return values;
}

std::vector<double> project_on_points(const Profile &data, const Features &features,
                                      const SlabGrid &grid, bool is_bounded)
{
  std::vector<double> values;
  for (std::size_t c = 0; c < grid.n_cells(); ++c) {
    const Span cell = grid.cell_span(c);
    CellProjection local(data, features, cell, grid.unit_points,
                         &grid.point_masses[grid.point(c, 0)], holds_feature(features, cell));
    if (is_bounded)
      local.bound();
    values.insert(values.end(), local.values.entries.begin(), local.values.entries.end());
  }
  return values;
}

std::vector<QuadratureRule> velocity_averages(const Features &features,
                                              const Velocities &velocities, bool by_current)
{
  const auto edges = velocity_edges(velocities);
  const QuadratureRule &unit = panel_rule();
  std::vector<QuadratureRule> rules;
  for (std::size_t j = 0; j < velocities.size(); ++j) {
    // The velocity 0 brings no current in, so its share goes to its neighbours.
    const bool reaches_zero = by_current && velocities.size() % 2 != 0;
    const Span share{reaches_zero && j == velocities.size() / 2 + 1 ? 0 : edges[j],
                     reaches_zero && j + 1 == velocities.size() / 2 ? 0 : edges[j + 1]};
    QuadratureRule &rule = rules.emplace_back(features.rule_over(share, unit));
    for (std::size_t q = 0; q < rule.size(); ++q)
      rule.weights[q] *= (by_current ? std::abs(rule.points[q] / velocities.v[j]) : 1) /
                         (2 * velocities.weights[j]);
  }
  return rules;
}

NodeWeights weights_in_cell(const SlabGrid &grid, std::size_t cell, double x)
{
  NodeWeights weights;
  for (const double shape : grid.shapes_at(cell, x))
    weights.terms.emplace_back(grid.node(cell, weights.terms.size()), shape);
  return weights;
}

NodeWeights weights_at_place(const SlabGrid &grid, double x, const std::string &key)
{
  const double margin = 1e-12 * grid.length();
  if (!(x >= grid.vertices.front() - margin && x <= grid.vertices.back() + margin))
    throw InputError(key, concat("x = ", x, " is outside the mesh, which goes from ",
                                 grid.vertices.front(), " to ", grid.vertices.back()));
  const double inside = std::clamp(x, grid.vertices.front(), grid.vertices.back());
  return weights_in_cell(grid, grid.cell_at(inside), inside);
}

} // namespace MicroMacro::internal
