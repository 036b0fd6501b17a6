#include "domain/data/point_sampler.h"

#include "base/text.h"

#include <algorithm>
#include <deque>

namespace MicroMacro::internal {

namespace {

constexpr std::array<Axis, 3> space_axes = {axis_x, axis_y, axis_z};

} // namespace

/// A box inside the unit cube. That cube is the unit cell of a hypercube. In a simplex, it is the
/// hypercube between one corner and the centre.
struct PointSampler::Part {
  static constexpr int whole_simplex = -1;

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

  /// Where a position of the cube lies in the unit cell.
  Position in_cell(const ReferenceCell &element, const Position &in_cube) const
  {
    if (!element.is_simplex)
      return in_cube;
    // Each corner of the cube is the centre of a set of the simplex's corners.
    Position unit{};
    for (unsigned steps = 0; steps < 1U << element.dimension; ++steps) {
      Position sum = element.nodes[simplex_corner];
      double weight = 1;
      double count = 1;
      for (unsigned r = 0; r < element.dimension; ++r) {
        const bool has_step = ((steps >> r) & 1U) != 0;
        weight *= has_step ? in_cube[r] : 1 - in_cube[r];
        count += has_step ? 1 : 0;
        sum +=
            (has_step ? 1 : 0) * element.nodes[(simplex_corner + r + 1) % element.corners.size()];
      }
      unit += weight / count * sum;
    }
    return unit;
  }

  /// The Jacobian of in_cell(), over its mean.
  double stretch_at(const ReferenceCell &element, const Position &in_cube) const
  {
    if (!element.is_simplex)
      return 1;
    Edges edges;
    for (unsigned r = 0; r < element.dimension; ++r) {
      Position moved = in_cube;
      moved[r] += 1;
      edges.along[r] = in_cell(element, moved) - in_cell(element, in_cube);
    }
    return std::abs(edges.signed_volume()) * (element.dimension == 2 ? 6 : 24);
  }

  std::size_t n_corners(const ReferenceCell &element) const
  {
    return simplex_corner == whole_simplex ? element.corners.size() : 1U << element.dimension;
  }

  /// near_corner(), in the unit cell.
  Position unit_near_corner(const ReferenceCell &element, unsigned corner, double inset) const
  {
    if (simplex_corner != whole_simplex)
      return in_cell(element, near_corner(corner, inset));
    Position unit = (1 - 2 * inset) * element.nodes[corner];
    return unit += 2 * inset * element.centre();
  }

  Position low;
  Position high;
  int simplex_corner = 0;
  /// How often the box has been halved, in all and since its feature showed in the samples.
  int depth = 0;
  int depth_seen = 0;
};

Position inside_position(const DomainGrid &grid, std::size_t point)
{
  const Position middle = grid.middle_of(point / grid.per_cell);
  Position at = grid.points[point];
  for (std::size_t k = 0; k < grid.dimension; ++k) {
    const double inwards = middle[k] - at[k];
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
  const Part whole{{}, {1, 1, 1}, grid.element.is_simplex ? Part::whole_simplex : 0};
  std::vector<Range> ranges;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    if (const Range &range = ranges.emplace_back(range_over(cell, whole));
        std::isfinite(range.high - range.low))
      typical += std::max(range.high, -range.low) / grid.cell_numbers.count;
  typical = grid.team.sum(typical);

  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    if ((ranges[cell].stepwise & position_axes) != 0 || hides_peak(cell, whole, ranges[cell]))
      take_averages(cell);
}

void PointSampler::take_averages(std::size_t cell)
{
  const ReferenceCell &element = grid->element;
  for (std::size_t a = 0; a < (element.is_simplex ? element.corners.size() : element.per_cell);
       ++a) {
    Part share{{}, {}};
    if (element.is_simplex)
      share = {{}, {1, 1, 1}, static_cast<int>(a)};
    else
      for (std::size_t r = 0, rest = a; r < grid->dimension; ++r, rest /= grid->degree + 1)
        for (std::size_t i = 0; i <= rest % (grid->degree + 1); ++i) {
          share.low[r] = share.high[r];
          share.high[r] += element.line_weights[i];
        }
    averages[cell * grid->per_cell + a] = samples_over(cell, share);
  }
}

Range PointSampler::range_over(std::size_t cell, const Part &part) const
{
  Position low = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Position high = -1 * low;
  for (unsigned corner = 0; corner < part.n_corners(grid->element); ++corner) {
    const Position at = grid->position_at(
        cell, part.unit_near_corner(grid->element, corner, part.depth == 0 ? 1e-9 : 0));
    for (std::size_t k = 0; k < 3; ++k) {
      low[k] = std::min(low[k], at[k]);
      high[k] = std::max(high[k], at[k]);
    }
  }
  return range_at(cell, low, high);
}

/// The range between two positions, in the material of a @p cell.
Range PointSampler::range_at(std::size_t cell, const Position &low, const Position &high) const
{
  Box over = box;
  over[axis_material].low = over[axis_material].high = grid->materials[cell];
  for (std::size_t k = 0; k < grid->dimension; ++k)
    over[space_axes[k]] = {low[k], high[k]};
  return Formula::of(datum).range(over);
}

/// Whether the bounds reach far beyond the values at a few places, which may mean a peak between
/// them. Bounds that are merely loose stop doing so after a halving.
bool PointSampler::hides_peak(std::size_t cell, const Part &part, const Range &range) const
{
  Span seen{HUGE_VAL, -HUGE_VAL};
  const std::size_t n_corners = part.n_corners(grid->element);
  for (unsigned corner = 0; corner <= n_corners; ++corner) {
    const Position at =
        grid->position_at(cell, part.unit_near_corner(grid->element, corner % n_corners,
                                                      corner == n_corners ? 0.5 : 0.1));
    const Range there = range_at(cell, at, at);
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
    const Position centre = part.at({0.5, 0.5, 0.5});
    const double volume = std::ldexp(1., -(part.depth + 1) * static_cast<int>(grid->dimension));
    for (unsigned corner = 0; corner < n_corners; ++corner) {
      if (splits) {
        const Position end = part.near_corner(corner, 0);
        Part half{{}, {}, part.simplex_corner, part.depth + 1, hides ? 0 : part.depth_seen + 1};
        for (std::size_t r = 0; r < 3; ++r) {
          half.low[r] = std::min(centre[r], end[r]);
          half.high[r] = std::max(centre[r], end[r]);
        }
        open.push_back(half);
        continue;
      }
      // The corners' samples make a Gauss rule. Where the value is constant, one stands for all.
      const Position gauss = part.near_corner(corner, 0.5 - 0.5 / std::sqrt(3.));
      if (corner == 0 || range.low != range.high)
        samples.push_back({grid->position_at(cell, part.in_cell(grid->element, gauss)), 0});
      samples.back().weight += volume * part.stretch_at(grid->element, gauss);
    }
  }
  return samples;
}

double PointSampler::value_at(std::size_t cell, const PhasePoint &place) const
{
  const double value = datum.at({place.x, place.v, place.t, grid->materials[cell]});
  if (!std::isfinite(value))
    throw InputError(key, concat("the value is not finite at (", place.x[0], ", ", place.x[1], ", ",
                                 place.x[2], "), t = ", place.t));
  return value;
}

double PointSampler::operator()(std::size_t point, const Position &v, double time) const
{
  const std::size_t cell = point / grid->per_cell;
  const std::size_t first = cell * grid->per_cell;
  if (averages.count(first) == 0)
    return value_at(cell, {inside_position(*grid, point), v, time});
  const auto average = [&](std::size_t a) {
    double sum = 0;
    for (const Sample &sample : averages.at(first + a))
      sum += sample.weight * value_at(cell, {sample.at, v, time});
    return sum;
  };
  const ReferenceCell &element = grid->element;
  if (!element.is_simplex)
    return average(point - first);
  const auto shares = element.corner_shapes_at(element.nodes[point - first]);
  double sum = 0;
  for (std::size_t corner = 0; corner < shares.size(); ++corner)
    sum += ((element.corner_sets[point - first] >> corner) & 1U) != 0
               ? shares[corner] * average(corner)
               : 0;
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
