#include "domain/rays/optical_depth.h"

#include "algebra/quadrature.h"

#include <algorithm>

namespace MicroMacro::internal {

OpticalDepth::OpticalDepth(const DomainMedium &medium, const Model &model)
    : medium(medium), grid(medium.grid), model(model)
{
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    Ball &ball = balls.emplace_back(Ball{grid.middle_of(cell), 0});
    for (std::size_t a = 0; a < grid.per_cell; ++a)
      ball.radius =
          std::max(ball.radius, length_of(grid.points[cell * grid.per_cell + a] - ball.centre));
  }
}

Span OpticalDepth::part_in_cell(const Line &line, Span span, std::size_t cell) const
{
  for (std::size_t face = cell * grid.n_faces; face < (cell + 1) * grid.n_faces; ++face) {
    Position normal{};
    for (std::size_t i = 0; i < grid.per_face; ++i)
      normal += grid.normal(face, i);
    normal = 1 / length_of(normal) * normal;
    // The plane is moved out to the furthest node, so that warped and curved faces leave no gaps. A
    // line along a face is then in both of its cells.
    double room = -HUGE_VAL;
    for (std::size_t i = 0; i < grid.per_face; ++i)
      room = std::max(room, dot(normal, grid.points[grid.point_of(face, i)] - line.start));
    room += 1e-9 * balls[cell].radius;
    if (const double cosine = dot(normal, line.direction); cosine > 0)
      span.high = std::min(span.high, room / cosine);
    else if (cosine < 0)
      span.low = std::max(span.low, room / cosine);
    else if (room < 0)
      return {};
  }
  return span;
}

/// Halves the @p span wherever the formula may jump, or varies by more than a Gauss rule can
/// follow.
double OpticalDepth::integral_of(const Formula &formula, const Line &line, const Span &span,
                                 unsigned material, int halvings) const
{
  constexpr int most_halvings = 30;
  // A line may run along a jump, or through a formula whose bounds stay loose.
  constexpr int most_halvings_of_both = 8;
  const auto arguments_at = [&](double distance) {
    return as_arguments({line.at(distance), {}, 0, material});
  };
  const auto is_rough = [&](const Span &part) {
    if (formula.is_opaque())
      return false;
    Box box = box_at(arguments_at(part.low));
    const Arguments end = arguments_at(part.high);
    for (std::size_t axis = 0; axis < n_axes; ++axis)
      box[axis] = {std::min(box[axis].low, end[axis]), std::max(box[axis].high, end[axis])};
    const Range range = formula.range(box);
    return range.low != range.high &&
           (range.stepwise != 0 || range.high - range.low > std::abs(range.high + range.low) / 4);
  };
  if (halvings < most_halvings && is_rough(span)) {
    const double middle = span.low + span.width() / 2;
    const std::array<Span, 2> halves = {{{span.low, middle}, {middle, span.high}}};
    const int next =
        halvings +
        (is_rough(halves[0]) && is_rough(halves[1]) ? most_halvings / most_halvings_of_both : 1);
    return integral_of(formula, line, halves[0], material, next) +
           integral_of(formula, line, halves[1], material, next);
  }
  static const QuadratureRule unit = gauss_rule(4);
  double sum = 0;
  for (std::size_t q = 0; q < unit.size(); ++q)
    sum +=
        unit.weights[q] * formula.evaluate(arguments_at(span.low + unit.points[q] * span.width()));
  return sum * span.width();
}

double OpticalDepth::along(const Position &start, const Position &direction, double length) const
{
  struct Piece {
    double low;
    double high;
    double mean_extinction;
    double cell_radius;
  };
  const Line line{start, direction};
  const double epsilon = medium.epsilon;
  std::vector<Piece> pieces;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    const Ball &ball = balls[cell];
    const Position miss =
        ball.centre - line.at(std::clamp(dot(ball.centre - start, direction), 0., length));
    if (dot(miss, miss) > 2 * ball.radius * ball.radius)
      continue;
    const Span part = part_in_cell(line, {0, length}, cell);
    if (!(part.width() > 0))
      continue;
    // The kernel and the noise count by their means over the cell.
    double collided_share = 0;
    double drift = 0;
    for (std::size_t a = 0, point = cell * grid.per_cell; a < grid.per_cell; ++a, ++point) {
      collided_share -= grid.element.weights[a] * medium.eigenvalues(point).back();
      drift += grid.element.weights[a] * medium.slowness_at(point) *
               medium.drift[grid.node_of_point[point]];
    }
    const auto mean_of = [&](const Coefficient &section) {
      return integral_of(Formula::of(section), line, part, grid.materials[cell]) / part.width();
    };
    pieces.push_back({part.low, part.high,
                      collided_share * mean_of(model.scattering) / epsilon +
                          epsilon * (mean_of(model.absorption) - drift),
                      ball.radius});
  }
  const auto of_ranks = grid.team.gather_everywhere(std::exchange(pieces, {}));
  for (const auto &of_rank : of_ranks)
    pieces.insert(pieces.end(), of_rank.begin(), of_rank.end());
  std::sort(pieces.begin(), pieces.end(), [](const Piece &a, const Piece &b) {
    return std::pair(a.low, a.mean_extinction) < std::pair(b.low, b.mean_extinction);
  });

  // A gap of this share of a cell comes from the shape of its faces, and a wider one from a wall.
  constexpr double widest_gap = 0.02;
  double depth = 0;
  double covered = 0;
  double gap = 1e-9 * balls[0].radius;
  for (const Piece &piece : pieces) {
    gap = widest_gap * piece.cell_radius;
    if (piece.low > covered + gap)
      return HUGE_VAL;
    depth += std::max(0., piece.high - covered) * piece.mean_extinction;
    covered = std::max(covered, piece.high);
  }
  return length > covered + grid.team.maximum(gap) ? HUGE_VAL : depth;
}

} // namespace MicroMacro::internal
