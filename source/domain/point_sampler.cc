#include "domain/point_sampler.h"

#include "base/text.h"

#include <algorithm>
#include <deque>

namespace MicroMacro::internal {

namespace {

constexpr std::array<Axis, 3> space_axes = {axis_x, axis_y, axis_z};

} // namespace

/// A box inside the unit cell.
struct PointSampler::Part {
  Position at(const Position &shares) const
  {
    return {low[0] + shares[0] * (high[0] - low[0]), low[1] + shares[1] * (high[1] - low[1]),
            low[2] + shares[2] * (high[2] - low[2])};
  }

  /// The position near a corner that is the fraction @p inset of the way across the box.
  Position near_corner(unsigned corner, double inset) const
  {
    const auto share = [&](unsigned r) { return ((corner >> r) & 1U) != 0 ? 1 - inset : inset; };
    return at({share(0), share(1), share(2)});
  }

  Position low;
  Position high;
  /// How often the box has been halved, in all and since its feature showed in the samples.
  int depth = 0;
  int depth_seen = 0;
};

Position inside_position(const DomainGrid &grid, std::size_t point)
{
  const std::size_t first = point - point % grid.per_cell;
  Position at = grid.points[point];
  for (std::size_t k = 0; k < grid.dimension; ++k) {
    const double inwards =
        (grid.points[first][k] + grid.points[first + grid.per_cell - 1][k]) / 2 - at[k];
    // The shift is negligible beside the cell, but above the rounding of the coordinate.
    at[k] += std::copysign(
        std::min(std::abs(inwards), std::max(1e-11 * std::abs(inwards), 4e-15 * std::abs(at[k]))),
        inwards);
  }
  return at;
}

Box box_of(const DomainGrid &grid, const Span &times, unsigned material)
{
  Box box = {};
  for (std::size_t k = 0; k < 3; ++k)
    box[space_axes[k]] = grid.extent[k];
  box[axis_v] = box[axis_vy] = box[axis_vz] = {-1, 1};
  box[axis_t] = times;
  box[axis_material].low = box[axis_material].high = material;
  return box;
}

PointSampler::PointSampler(const DomainGrid &grid, const Coefficient &datum, std::string key,
                           const Span &times)
    : datum(datum), grid(&grid), key(std::move(key)), box(box_of(grid, times, 0))
{
  const Formula &formula = Formula::of(datum);
  for (const unsigned axis : {axis_x, axis_t})
    formula.require_cover(axis, box[axis]);
  if (formula.is_opaque() || (formula.axes() & position_axes & ~bit(axis_material)) == 0)
    return;
  const Part whole{{}, {1, 1, 1}};
  std::vector<Range> ranges;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    if (const Range &range = ranges.emplace_back(range_over(cell, whole));
        std::isfinite(range.high - range.low))
      typical += std::max(range.high, -range.low) / grid.cell_numbers.count;
  typical = grid.team.sum(typical);

  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    if ((ranges[cell].stepwise & position_axes) == 0 && !hides_peak(cell, whole, ranges[cell]))
      continue;
    for (std::size_t a = 0; a < grid.per_cell; ++a) {
      Part share{{}, {}};
      for (std::size_t r = 0, rest = a; r < grid.dimension; ++r, rest /= grid.degree + 1)
        for (std::size_t i = 0; i <= rest % (grid.degree + 1); ++i) {
          share.low[r] = share.high[r];
          share.high[r] += grid.unit_weights[i];
        }
      averages[cell * grid.per_cell + a] = samples_over(cell, share);
    }
  }
}

Range PointSampler::range_over(std::size_t cell, const Part &part) const
{
  Box over = box;
  over[axis_material].low = over[axis_material].high = grid->materials[cell];
  for (unsigned corner = 0; corner < (part.low == part.high ? 1 : 1U << grid->dimension);
       ++corner) {
    const Position at =
        grid->position_at(cell, part.near_corner(corner, part.depth == 0 ? 1e-9 : 0));
    for (std::size_t k = 0; k < grid->dimension; ++k) {
      Span &span = over[space_axes[k]];
      span = corner == 0 ? Span{at[k], at[k]}
                         : Span{std::min(span.low, at[k]), std::max(span.high, at[k])};
    }
  }
  return Formula::of(datum).range(over);
}

/// Whether the bounds reach far beyond the values at a few places, which may mean a peak between
/// them. Bounds that are merely loose stop doing so after a halving.
bool PointSampler::hides_peak(std::size_t cell, const Part &part, const Range &range) const
{
  Span seen{HUGE_VAL, -HUGE_VAL};
  const unsigned n_corners = 1U << grid->dimension;
  for (unsigned corner = 0; corner <= n_corners; ++corner) {
    const Position unit = part.near_corner(corner, corner == n_corners ? 0.5 : 0.1);
    const Range there = range_over(cell, {unit, unit, 1});
    seen = {std::min(seen.low, there.low), std::max(seen.high, there.high)};
  }
  // The excess must be large beside the variation that was seen, the values here, and the typical
  // values on the mesh.
  const double excess = std::max(range.high - seen.high, seen.low - range.low);
  return excess > 2 * seen.width() + 0.3 * std::max(seen.high, -seen.low) + 0.01 * typical &&
         std::isfinite(excess);
}

std::vector<PointSampler::Sample> PointSampler::samples_over(std::size_t cell,
                                                             const Part &share) const
{
  const unsigned n_corners = 1U << grid->dimension;
  const int halvings = grid->dimension == 2 ? 3 : 1;
  std::vector<Sample> samples;
  std::deque<Part> open = {share};
  for (; !open.empty(); open.pop_front()) {
    const Part part = open.front();
    const Range range = range_over(cell, part);
    const bool hides = range.low != range.high && hides_peak(cell, part, range);
    const bool goes_on = hides || (part.depth_seen < halvings &&
                                   ((range.stepwise & position_axes) != 0 ||
                                    (part.depth > 0 && range.high - range.low > typical)));
    constexpr int most_halvings = 30;
    constexpr std::size_t most_samples = 4000;
    const bool splits =
        goes_on && part.depth < most_halvings && open.size() + samples.size() < most_samples;
    for (unsigned corner = 0; corner < n_corners; ++corner) {
      const Position centre = part.at({0.5, 0.5, 0.5});
      const Position end = part.near_corner(corner, 0);
      Part half{{}, {}, part.depth + 1, hides ? 0 : part.depth_seen + 1};
      for (std::size_t r = 0; r < 3; ++r) {
        half.low[r] = std::min(centre[r], end[r]);
        half.high[r] = std::max(centre[r], end[r]);
      }
      const double volume = std::ldexp(1., -part.depth * static_cast<int>(grid->dimension));
      if (splits)
        open.push_back(half);
      else if (range.low != range.high)
        samples.push_back(
            {grid->position_at(cell, part.near_corner(corner, 0.5 - 0.5 / std::sqrt(3.))),
             volume / n_corners});
      else if (corner == 0)
        samples.push_back({grid->position_at(cell, centre), volume});
    }
  }
  return samples;
}

double PointSampler::operator()(std::size_t point, const Position &v, double time) const
{
  const auto value_at = [&](const Position &at) {
    const double value = datum.at({at, v, time, grid->materials[point / grid->per_cell]});
    if (!std::isfinite(value))
      throw InputError(key, concat("the value is not finite at (", at[0], ", ", at[1], ", ", at[2],
                                   "), t = ", time));
    return value;
  };
  const auto found = averages.find(point);
  if (found == averages.end())
    return value_at(inside_position(*grid, point));
  double sum = 0;
  for (const Sample &sample : found->second)
    sum += sample.weight * value_at(sample.at);
  return sum;
}

std::vector<double> PointSampler::at_all_points() const
{
  std::vector<double> values(grid->n_points());
  for (std::size_t point = 0; point < values.size(); ++point)
    values[point] = (*this)(point);
  return values;
}

} // namespace MicroMacro::internal
