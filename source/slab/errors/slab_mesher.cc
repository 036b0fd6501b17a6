#include "slab/errors/slab_mesher.h"

#include "accuracy/lengths.h"
#include "noise/substitutes.h"
#include "problem/parameters.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {

namespace {

/// The features of the noise's variance, which acts on the mean as a negative absorption does.
Features features_of_noise(const Problem &problem, const Box &box)
{
  const auto root = [model = with_one_mode(problem.noise.model), length = box[axis_x].width()](
                        const Arguments &at) { return model->modes({at[axis_x]}, length)[0][0]; };
  // Most models have the same variance everywhere, or none.
  if (has_even_variance(problem.noise.model))
    return {};
  return FeatureScan(Formula(OpaqueFunction{root, bit(axis_x)}), box)[axis_x];
}

/// Whether some datum jumps where the ends of a periodic slab meet, by over a millionth of its
/// size.
bool differs_at_ends(const Problem &problem, const Span &span, double time)
{
  const double margin = 1e-10 * span.width();
  const Model &model = problem.model;
  for (const Coefficient *data :
       {&model.scattering, &model.absorption, &model.source, &model.initial_condition}) {
    const auto value = [&](double x) {
      return Formula::of(*data).evaluate({x, M_1_PI, data == &model.source ? time : 0});
    };
    const double left = value(span.low + margin);
    const double right = value(span.high - margin);
    if (std::abs(left - right) >
        1e-6 * (std::abs(left) + std::abs(value(span.low + M_1_PI * span.width())) +
                std::abs(value(span.low + span.width() / 2))))
      return true;
  }
  return false;
}

/// How far the slow particles get while an inflow stays the same, if it jumps. Cells that do not
/// resolve this at the wall send a part of them back out.
double depth_of_flash(const BoundaryEnd &end, const Features &in_time, double epsilon)
{
  constexpr double slow_speed = 0.01;
  auto jumps = in_time.jumps();
  if (end.kind != BoundaryKind::inflow || !end.inflow.depends_on_time() || jumps.empty())
    return HUGE_VAL;
  std::adjacent_difference(jumps.begin(), jumps.end(), jumps.begin());
  return slow_speed * *std::min_element(jumps.begin(), jumps.end()) / epsilon;
}

} // namespace

SlabMesher::SlabMesher(const Problem &problem, const DataFeatures &features, double detail)
    : span(features.box[axis_x]), detail(detail), resolved_epsilon(problem.model.epsilon),
      shortest_time(shortest_time_to_output(problem, features.timed.features()))
{
  Features in_x = features.in_x();
  in_x.merge(features_of_noise(problem, features.box));
  panel_ends = in_x.panel_ends(std::clamp(1e3 * detail * detail, 1e-8, coarse_detail));
  auto ends = in_x.jumps();
  ends.insert(ends.begin(), span.low);
  ends.push_back(span.high);

  std::array<bool, 2> is_anisotropic{};
  for (const std::size_t side : {0, 1}) {
    const BoundaryEnd &end = end_of(problem, side);
    is_anisotropic[side] = !is_zero(end.beam) ||
                           (end.kind == BoundaryKind::inflow && end.inflow.depends_on_velocity() &&
                            problem.velocity.quadrature != VelocityRule::telegraph);
    const double x = side == 0 ? span.low + 1e-12 * span.width() : span.high - 1e-12 * span.width();
    // The boundary layer is kept thick enough for a mesh of doubles to resolve it.
    if (is_anisotropic[side] && is_zero(end.beam))
      resolved_epsilon = std::max(resolved_epsilon, 1e-10 * problem.model.scattering(x) *
                                                        std::max(std::abs(x), 1e-2 * span.width()));
  }
  const bool has_seam =
      is_periodic(problem) && differs_at_ends(problem, span, M_1_PI * end_time(problem));
  const auto is_singular = [&](const BoundaryEnd &end) {
    return has_seam || end.kind == BoundaryKind::inflow || end.kind == BoundaryKind::vacuum;
  };
  for (std::size_t k = 0; k < ends.size(); ++k) {
    const bool is_first = k == 0;
    const bool is_last = k + 1 == ends.size();
    if ((is_first && !is_singular(problem.boundary.left)) ||
        (is_last && !is_singular(problem.boundary.right)))
      continue;
    singular_points.push_back(ends[k]);
    for (const double direction : {-1., 1.})
      if (direction < 0 ? !is_first : !is_last) {
        const double room = std::abs(ends[direction < 0 ? k - 1 : k + 1] - ends[k]);
        const double inside =
            ends[k] +
            direction * std::min(room / 2, std::max(1e-9 * room, 1e-13 * std::abs(ends[k])));
        double thickness =
            layer_thickness(problem, inside, room,
                            (is_first && is_anisotropic[0]) || (is_last && is_anisotropic[1]));
        if (is_first || is_last)
          thickness =
              std::min(thickness, depth_of_flash(end_of(problem, is_first ? 0 : 1),
                                                 features.timed.features(), resolved_epsilon));
        layers.push_back({ends[k], direction, thickness, room});
      }
  }
}

double SlabMesher::layer_thickness(const Problem &problem, double x, double room,
                                   bool is_anisotropic) const
{
  const double cosine =
      std::min(is_zero(problem.boundary.left.beam) ? 1 : problem.boundary.left.beam_cosine,
               is_zero(problem.boundary.right.beam) ? 1 : problem.boundary.right.beam_cosine);
  return LayerMedium{std::abs(problem.model.scattering(x)),
                     std::abs(problem.model.absorption(x)),
                     resolved_epsilon,
                     shortest_time,
                     is_anisotropic,
                     cosine}
      .thickness(room, detail);
}

std::vector<double> SlabMesher::graded(const std::vector<double> &vertices, double fraction) const
{
  return graded_vertices(vertices, panel_ends, layers, fraction);
}

std::vector<double> SlabMesher::split(const std::vector<double> &vertices,
                                      const std::vector<bool> &marked) const
{
  const auto is_singular = [&](double x) {
    const auto next =
        std::lower_bound(singular_points.begin(), singular_points.end(), x - 2e-14 * std::abs(x));
    return next != singular_points.end() && !are_apart(*next, x);
  };
  std::vector<double> finer = {vertices.front()};
  for (std::size_t cell = 0; cell < marked.size(); ++cell) {
    const double left = vertices[cell];
    const double right = vertices[cell + 1];
    // A cell with a wall or a jump at both ends fills a thin layer, and is smooth enough to be
    // halved.
    const bool towards_left = is_singular(left) && !is_singular(right);
    const bool towards_right = is_singular(right) && !is_singular(left);
    // Towards one such end, a cell is cut in three, with each cut four times nearer to that end.
    if (marked[cell] && can_hold_cell(span, std::max(right, -left), (right - left) / 16))
      for (const double share : towards_left    ? std::vector{1. / 12, 1. / 3}
                                : towards_right ? std::vector{2. / 3, 11. / 12}
                                                : std::vector{0.5})
        finer.push_back(left + share * (right - left));
    finer.push_back(right);
  }
  return finer;
}

} // namespace MicroMacro::internal
