#include "expression/cubature/box_rule.h"

#include "algebra/box_tree.h"

#include <algorithm>

namespace MicroMacro::internal {

/// A rule of three points on [0, 1].
struct BoxRule::LineRule {
  /// The symmetric rule whose outer points lie this far from the middle. It is exact for cubics.
  explicit LineRule(double reach)
      : points{0.5 - reach, 0.5, 0.5 + reach}, weights{1 / (24 * reach * reach),
                                                       1 - 1 / (12 * reach * reach),
                                                       1 / (24 * reach * reach)}
  {
  }

  static LineRule gauss() { return LineRule(std::sqrt(0.15)); }
  /// Nearly Simpson's rule, which sees into the corners of a box. It keeps away from the ends,
  /// where the formula may be infinite.
  static LineRule wide() { return LineRule(0.498); }
  /// The same across lines, where a jump may hide just beside a side.
  static LineRule widest() { return LineRule(0.5 - 1e-7); }

  std::array<double, 3> points;
  std::array<double, 3> weights;
};

struct BoxRule::Sums {
  double value = 0;
  double size = 0;
  double volume = 0;
  Span seen = {HUGE_VAL, -HUGE_VAL};
  bool has_jump = false;
  /// The axis of the lines, and whether any had more jumps than were looked for.
  unsigned axis = 0;
  bool is_crowded = false;
  /// If there may be jumps, the value with the wide rule along the same lines.
  double value_by_wide_rule = 0;
};

namespace {

/// Bounds are taken this share of a box away from its sides, where a material may end.
constexpr double box_rim = 1e-9;
/// More jumps on a line, or a longer search for them, are left to the halving of the box.
constexpr std::size_t most_jumps = 6;
constexpr unsigned most_bounds = 400;
/// The share of a box that a feature may fill without meeting any point of the two rules.
constexpr double unseen_share = 0.03;

Position point_in(const UnitBox &box, const Position &shares)
{
  Position unit = box.low;
  for (std::size_t r = 0; r < unit.size(); ++r)
    unit[r] += shares[r] * (box.high[r] - box.low[r]);
  return unit;
}

Position corner_shares(unsigned corner, double rim)
{
  const auto share = [&](unsigned r) { return ((corner >> r) & 1U) != 0 ? 1 - rim : rim; };
  return {share(0), share(1), share(2)};
}

/// Evenly spaced points of a box, as shares of its edges. A flat axis has only its middle.
std::vector<Position> lattice_of(const UnitBox &box, unsigned dimension, unsigned per_axis)
{
  std::vector<Position> points = {{0.5, 0.5, 0.5}};
  points.reserve(std::size_t{per_axis} * per_axis * per_axis);
  for (unsigned r = 0; r < dimension; ++r)
    for (std::size_t k = 0, end = box.high[r] > box.low[r] ? points.size() : 0; k < end; ++k) {
      if (per_axis > 2)
        points.push_back(points[k]);
      points.emplace_back(points[k])[r] = 1 - box_rim;
      points[k][r] = box_rim;
    }
  return points;
}

/// The least-squares fit of coordinate @p k of the @p offsets, which lie at these @p shares of a
/// box.
AffineRange affine_fit(const std::vector<Position> &shares, const std::vector<Position> &offsets,
                       std::size_t k, bool is_curved)
{
  const auto from_middle = [&](std::size_t point) {
    return 2 * (shares[point] - Position{0.5, 0.5, 0.5});
  };
  AffineRange fit;
  Position squares{};
  for (std::size_t point = 0; point < shares.size(); ++point) {
    const double offset = offsets[point][k] - offsets[0][k];
    fit.centre += offset / static_cast<double>(shares.size());
    fit.slopes += offset * from_middle(point);
    for (std::size_t r = 0; r < squares.size(); ++r)
      squares[r] += std::pow(from_middle(point)[r], 2);
  }
  for (std::size_t r = 0; r < squares.size(); ++r)
    fit.slopes[r] = squares[r] > 0 ? fit.slopes[r] / squares[r] : 0;
  fit.rest = 0;
  for (std::size_t point = 0; point < shares.size(); ++point)
    fit.rest = std::max(fit.rest, std::abs(offsets[point][k] - offsets[0][k] - fit.centre -
                                           dot(fit.slopes, from_middle(point))));
  // A curved patch may stray further between the points.
  fit.rest *= is_curved ? 1.2 : 1;
  fit.centre += offsets[0][k];
  return fit;
}

AffineBox fixed_at(const Arguments &arguments)
{
  AffineBox variables;
  std::transform(arguments.begin(), arguments.end(), variables.begin(), [](double at) {
    return AffineRange({at, at});
  });
  return variables;
}

unsigned largest_of(const Position &values)
{
  // The first of equal values wins, even if rounding has set them apart.
  const double largest = *std::max_element(values.begin(), values.end());
  return std::find_if(values.begin(), values.end(),
                      [&](double value) { return value >= 0.999 * largest; }) -
         values.begin();
}

} // namespace

BoxRule::BoxRule(const Formula &formula, const Patches &patches, std::size_t patch, double time)
    : formula(formula), patches(patches), patch(patch), origin(patches.origin(patch))
{
  origin[axis_t] = time;
}

double BoxRule::value_at(const Position &unit) const
{
  Arguments at = origin;
  const Position offset = patches.offset(patch, unit);
  for (std::size_t k = 0; k < offset.size(); ++k)
    at[patches.axes[k]] += offset[k];
  const double value = formula.evaluate(at);
  return std::isfinite(value) ? value : 0;
}

double BoxRule::jacobian_at(const Position &unit) const
{
  // The error of this difference is about the step, or the rounding over the step.
  constexpr double step = 1e-7;
  const Position here = patches.offset(patch, unit);
  Edges edges;
  for (std::size_t r = 0; r < patches.dimension; ++r) {
    Position moved = unit;
    moved[r] += step;
    edges.along[r] = 1 / step * (patches.offset(patch, moved) - here);
  }
  const Position area =
      patches.dimension == 1 ? edges.along[0] : cross(edges.along[0], edges.along[1]);
  return patches.dimension == 3 ? std::abs(dot(area, edges.along[2])) : std::sqrt(dot(area, area));
}

Range BoxRule::range_between(const Position &low, const Position &high) const
{
  Box box = box_at(origin);
  for (std::size_t k = 0; k < low.size(); ++k) {
    const double at = origin[patches.axes[k]];
    box[patches.axes[k]] = {at + std::min(low[k], high[k]), at + std::max(low[k], high[k])};
  }
  return formula.range(box);
}

Range BoxRule::range_along(const Position &begin, const Position &end) const
{
  AffineBox variables = fixed_at(origin);
  for (std::size_t k = 0; k < begin.size(); ++k) {
    const Axis axis = patches.axes[k];
    const double first = origin[axis] + begin[k];
    const double last = origin[axis] + end[k];
    AffineRange &variable = variables[axis] =
        AffineRange({std::min(first, last), std::max(first, last), first != last ? bit(axis) : 0});
    variable.slopes[0] = (last - first) / 2;
    variable.rest = 0;
  }
  return formula.range(variables);
}

Range BoxRule::range_over(const UnitBox &box) const
{
  // A curved patch gets the middles of its edges and faces too.
  const unsigned per_axis = patches.is_curved(patch) ? 3 : 2;
  const auto shares = lattice_of(box, patches.dimension, per_axis);
  std::vector<Position> lattice;
  BoundingBox extent;
  for (const Position &point : shares)
    extent.include(lattice.emplace_back(patches.offset(patch, point_in(box, point))));
  const auto &[low, high] = extent;
  Range plain = range_between(low, high);
  if (plain.low == plain.high || plain.is_undefined())
    return plain;

  AffineBox variables = fixed_at(origin);
  for (std::size_t k = 0; k < low.size(); ++k) {
    const Axis axis = patches.axes[k];
    AffineRange &variable = variables[axis] = affine_fit(shares, lattice, k, per_axis > 2);
    variable.centre += origin[axis];
    variable.range = {origin[axis] + low[k], origin[axis] + high[k],
                      high[k] > low[k] ? bit(axis) : 0};
  }
  return formula.range(variables);
}

Position BoxRule::lengths_of(const UnitBox &box, unsigned axes) const
{
  Position lengths{};
  for (unsigned r = 0; r < patches.dimension; ++r)
    for (unsigned corner = 0; corner < 1U << patches.dimension; ++corner) {
      const Position edge =
          patches.offset(patch, point_in(box, corner_shares(corner | (1U << r), 0))) -
          patches.offset(patch, point_in(box, corner_shares(corner & ~(1U << r), 0)));
      for (std::size_t k = 0; k < edge.size(); ++k)
        lengths[r] += (axes & bit(patches.axes[k])) != 0 ? std::abs(edge[k]) : 0;
    }
  return lengths;
}

/// Lines along this axis cross a jump most squarely, so that their integrals vary smoothly.
unsigned BoxRule::axis_across_jumps(const UnitBox &box, const Range &range) const
{
  std::array<double, 8> at_corners{};
  for (unsigned corner = 0; corner < 1U << patches.dimension; ++corner)
    at_corners.at(corner) = value_at(point_in(box, corner_shares(corner, box_rim)));
  Position changes{};
  for (unsigned r = 0; r < patches.dimension; ++r)
    for (unsigned corner = 0; corner < 1U << patches.dimension; ++corner)
      changes[r] += std::abs(at_corners.at(corner) - at_corners.at(corner ^ (1U << r)));
  return largest_of(changes != Position{} ? changes : lengths_of(box, range.stepwise));
}

/// Narrows a @p span down to this @p width around a jump that its ends show. Values are far cheaper
/// than bounds.
std::optional<Span> BoxRule::jump_by_values(Position unit, unsigned axis, Span span,
                                            double width) const
{
  const auto value_along = [&](double along) {
    unit[axis] = along;
    return value_at(unit);
  };
  double before = value_along(span.low);
  double after = value_along(span.high);
  // A smooth change shrinks with the span, and a jump does not.
  const double least_jump = std::abs(after - before) / 10;
  while (std::abs(after - before) > least_jump) {
    if (span.width() <= width)
      return span;
    const double middle = (span.low + span.high) / 2;
    const double value = value_along(middle);
    const bool is_before = std::abs(value - before) < std::abs(value - after);
    (is_before ? span.low : span.high) = middle;
    (is_before ? before : after) = value;
  }
  return std::nullopt;
}

/// The ends of the @p span, with the places between them at which the formula jumps.
std::vector<double> BoxRule::jumps_on_line(const Position &unit, unsigned axis,
                                           const Span &span) const
{
  const double finest = std::max(1e-13 * span.width(), 1e-15);
  // Beside a jump, loose bounds never rule out another. They are ignored within this distance.
  const double beside_jump = 1e-3 * span.width();
  const auto may_jump_in = [&](const Span &part) {
    UnitBox piece{unit, unit};
    piece.low[axis] = part.low;
    piece.high[axis] = part.high;
    if (patches.is_curved(patch))
      return range_over(piece).stepwise != 0;
    const Position begin = patches.offset(patch, piece.low);
    const Position end = patches.offset(patch, piece.high);
    return range_between(begin, end).stepwise != 0 && range_along(begin, end).stepwise != 0;
  };
  std::vector<double> places;
  std::vector<Span> open = {
      {span.low + box_rim * span.width(), span.high - box_rim * span.width()}};
  for (unsigned n_bounds = 0;
       !open.empty() && places.size() <= most_jumps && n_bounds < most_bounds; ++n_bounds) {
    const Span part = open.back();
    open.pop_back();
    if (!(part.width() > finest) || !may_jump_in(part))
      continue;
    const double middle = (part.low + part.high) / 2;
    if (const auto jump = jump_by_values(unit, axis, part, finest)) {
      places.push_back(jump->low);
      // Rounding blurs a jump, so some room is left around it.
      constexpr double room = 100;
      open.insert(open.end(),
                  {{part.low, jump->low - room * finest}, {jump->high + room * finest, part.high}});
    } else if (std::none_of(places.begin(), places.end(), [&](double place) {
                 return std::abs(place - middle) + part.width() < beside_jump;
               })) {
      open.insert(open.end(), {{part.low, middle}, {middle, part.high}});
    }
  }
  // A line that was not searched to its end counts as crowded.
  if (!open.empty())
    places.resize(most_jumps + 1, span.low);
  places.insert(places.end(), {span.low, span.high});
  std::sort(places.begin(), places.end());
  return places;
}

/// Adds the piece of a line from @p unit to the coordinate @p end.
void BoxRule::add_piece(Position unit, double end, double line_weight, const LineRule &along,
                        const Visitor &visit, Sums &sums) const
{
  const double begin = unit[sums.axis];
  for (std::size_t i = 0; i < along.points.size(); ++i) {
    unit[sums.axis] = begin + along.points.at(i) * (end - begin);
    const double weight = line_weight * along.weights.at(i) * (end - begin) * jacobian_at(unit);
    const double value = value_at(unit);
    sums.value += weight * value;
    sums.size += weight * std::abs(value);
    sums.volume += weight;
    sums.seen = {std::min(sums.seen.low, value), std::max(sums.seen.high, value)};
    if (visit && value != 0)
      visit(unit, weight * value);
  }
}

BoxRule::Sums BoxRule::sum_over(const UnitBox &box, const Range &range, const LineRule &across,
                                const LineRule &along, const Visitor &visit) const
{
  const unsigned dimension = patches.dimension;
  Sums sums;
  const unsigned axis = sums.axis = range.stepwise != 0 ? axis_across_jumps(box, range) : 0;
  Sums by_wide_rule = sums;
  std::vector<double> places = {box.low[axis], box.high[axis]};
  for (unsigned line = 0; line < (dimension == 3 ? 9 : dimension == 2 ? 3 : 1); ++line) {
    Position unit{};
    double line_weight = 1;
    for (unsigned k = 1, rest = line; k < dimension; ++k, rest /= 3) {
      const unsigned r = (axis + k) % dimension;
      unit[r] = box.low[r] + across.points.at(rest % 3) * (box.high[r] - box.low[r]);
      line_weight *= across.weights.at(rest % 3) * (box.high[r] - box.low[r]);
    }
    if (range.stepwise != 0)
      places = jumps_on_line(unit, axis, {box.low[axis], box.high[axis]});
    sums.has_jump = sums.has_jump || places.size() > 2;
    sums.is_crowded = sums.is_crowded || places.size() > most_jumps + 2;
    for (std::size_t piece = 0; piece + 1 < places.size(); ++piece) {
      unit[axis] = places[piece];
      add_piece(unit, places[piece + 1], line_weight, along, visit, sums);
      if (range.stepwise != 0 && range.smooth != 0 && !visit)
        add_piece(unit, places[piece + 1], line_weight, LineRule::wide(), {}, by_wide_rule);
    }
  }
  sums.value_by_wide_rule = by_wide_rule.volume > 0 ? by_wide_rule.value : sums.value;
  return sums;
}

BoxIntegral BoxRule::integrate(const UnitBox &box) const
{
  BoxIntegral integral{patch, box};
  const Range range = range_over(box);
  if (range.is_undefined() || (range.low == 0 && range.high == 0))
    return integral;
  const Sums gauss = sum_over(box, range, LineRule::gauss(), LineRule::gauss(), {});
  integral.value = gauss.value;
  integral.size = gauss.size;
  if (range.low == range.high && !patches.is_curved(patch))
    return integral;

  const Sums wide =
      sum_over(box, range, range.stepwise != 0 ? LineRule::widest() : LineRule::wide(),
               LineRule::wide(), {});
  integral.has_jump = gauss.has_jump || wide.has_jump;
  integral.error = std::abs(gauss.value - wide.value);
  // Bounds that reach far beyond all values may mean a feature between the points. Bounds that are
  // merely loose exceed them by about as much as the values vary.
  const Span seen = {std::min(gauss.seen.low, wide.seen.low),
                     std::max(gauss.seen.high, wide.seen.high)};
  const double excess = std::max(range.high - seen.high, seen.low - range.low);
  const bool may_hide = gauss.is_crowded || (std::isfinite(excess) && excess > 2 * seen.width());
  const double error_along_lines = std::abs(gauss.value - gauss.value_by_wide_rule);
  Position lengths = lengths_of(box, range.varies() != 0 ? range.varies() : ~0U);
  // Cutting the lines would only make new places at which a jump leaves a box.
  if (Position across = lengths;
      integral.has_jump && !may_hide && error_along_lines < integral.error / 4) {
    across[gauss.axis] = 0;
    lengths = across != Position{} ? across : lengths;
  }
  integral.axis_to_halve = largest_of(lengths);
  if (may_hide && std::isfinite(excess))
    integral.error += unseen_share * std::max(excess, seen.width()) * gauss.volume;
  return integral;
}

void BoxRule::for_each_part(const UnitBox &box, const Visitor &visit) const
{
  sum_over(box, range_over(box), LineRule::gauss(), LineRule::gauss(), visit);
}

} // namespace MicroMacro::internal
