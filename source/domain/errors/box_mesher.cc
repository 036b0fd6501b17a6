#include "domain/errors/box_mesher.h"

#include "accuracy/lengths.h"
#include "domain/domain_directions.h"
#include "mesh/refinement/graded_axis.h"
#include "problem/parameters.h"
#include "problem/point_sources.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

constexpr std::array<Axis, 3> axis_of_coordinate = {axis_x, axis_y, axis_z};

class AxisMesher {
public:
  AxisMesher(const Domain &domain, double epsilon, std::size_t axis)
      : domain(domain), grid(domain.grid), problem(domain.problem()), epsilon(epsilon), axis(axis),
        span(grid.extent[axis]), most_places(grid.dimension == 2 ? 100 : 20)
  {
  }

  std::vector<double> vertices(const std::vector<double> &coarse, double tolerance) const
  {
    // The first cell of a boundary layer is the cube root of the tolerance times this, in
    // thicknesses of the layer. Cells are dearer in space, and the later rounds can add what is
    // missing.
    const double first_cell = grid.dimension == 2 ? 5 : 15;
    return graded_vertices(coarse, places_of_data(), layers(tolerance / 10),
                           first_cell * std::cbrt(tolerance));
  }

private:
  /// The jumps and kinks of the @p data. If there are too many for a product mesh, there are none.
  std::vector<double> breaks_of(const std::vector<Coefficient> &data) const
  {
    const Axis along = axis_of_coordinate[axis];
    std::vector<double> places;
    for (const Coefficient &datum : data) {
      Box box = box_of(grid, {0, end_time(problem)}, 0);
      box[axis_boundary] = {0, 2. * grid.dimension - 1};
      const FeatureScan scan(Formula::of(datum), box, bit(along));
      if (scan[along].breaks.size() <= most_places)
        for (const Break &one : scan[along].breaks)
          places.push_back(one.at);
    }
    return distinct_places(places);
  }

  std::vector<double> places_of_data() const
  {
    constexpr std::size_t most_points = 4;
    auto places = breaks_of(domain.all_data());
    for (const auto *sources : {&problem.model.point_sources, &problem.beam.pencils})
      for (std::size_t k = 0; k < sources->size() && sources->size() <= most_points; ++k)
        places.push_back((*sources)[k].place[axis]);
    // A place that nearly lies on another would leave a sliver.
    places.insert(places.end(), {span.low, span.high});
    std::sort(places.begin(), places.end());
    places.erase(std::unique(places.begin(), places.end(),
                             [&](double a, double b) { return b - a < 1e-9 * span.width(); }),
                 places.end());
    return {places.begin() + 1, places.end() - 1};
  }

  /// The largest size that samples of a @p section have on the plane at @p place.
  double largest_on_plane(const Coefficient &section, double place) const
  {
    constexpr int n_samples = 64;
    double largest = 0;
    for (int k = 1; k <= n_samples; ++k) {
      PhasePoint at;
      // Irrational steps spread the samples evenly over the plane.
      const Position steps = {M_SQRT2, M_E, M_PI * M_LN2};
      for (std::size_t r = 0; r < grid.dimension; ++r)
        at.x[r] = r == axis
                      ? place
                      : grid.extent[r].low + std::fmod(k * steps[r], 1.) * grid.extent[r].width();
      largest = std::max(largest, std::abs(section.at(at)));
    }
    return largest;
  }

  std::vector<BoundaryLayer> layers(double detail) const
  {
    auto ends = breaks_of({problem.model.scattering, problem.model.absorption});
    ends.insert(ends.begin(), span.low);
    ends.push_back(span.high);
    const auto is_open = [&](std::size_t side) {
      return std::any_of(grid.walls.begin(), grid.walls.end(), [&](const DomainGrid::Wall &wall) {
        return wall.id == 2 * axis + side && wall.condition.kind != BoundaryKind::reflecting;
      });
    };
    const double shortest_time = shortest_time_to_output(problem, domain.timed_data().features());
    const bool is_lit_anisotropically = has_directed_inflow(grid) || has_current(problem.beam);
    std::vector<BoundaryLayer> found;
    for (std::size_t k = 0; k + 1 < ends.size(); ++k)
      for (const std::size_t side : {0, 1}) {
        const bool is_wall = k + side == side * (ends.size() - 1);
        if (is_wall && !is_open(side))
          continue;
        const double room = ends[k + 1] - ends[k];
        const double direction = side == 0 ? 1 : -1;
        const double inside = ends[k + side] + direction * 1e-6 * room;
        const LayerMedium medium{largest_on_plane(problem.model.scattering, inside),
                                 largest_on_plane(problem.model.absorption, inside), epsilon,
                                 shortest_time, is_wall && is_lit_anisotropically};
        found.push_back({ends[k + side], direction, medium.thickness(room, detail), room});
      }
    return found;
  }

  const Domain &domain;
  const DomainGrid &grid;
  const Problem &problem;
  const double epsilon;
  const std::size_t axis;
  const Span span;
  const std::size_t most_places;
};

} // namespace

std::vector<std::vector<double>> first_axes(const Domain &domain, double epsilon,
                                            std::vector<std::vector<double>> given,
                                            double tolerance, double least_cells)
{
  const auto data = domain.all_data();
  // A function of a host is only sampled, so fewer cells could miss what the given ones see.
  const bool is_sampled = std::any_of(data.begin(), data.end(), [](const Coefficient &datum) {
    return Formula::of(datum).is_opaque() && !Formula::of(datum).is_default();
  });
  const auto per_axis = static_cast<std::size_t>(
      std::max(given.size() == 2 ? 4. : 3., std::ceil(std::pow(least_cells, 1. / given.size()))));
  for (std::size_t axis = 0; axis < given.size(); ++axis) {
    const std::size_t stride =
        is_sampled ? 1 : std::max<std::size_t>(1, (given[axis].size() - 1) / per_axis);
    given[axis] =
        AxisMesher(domain, epsilon, axis).vertices(thinned(given[axis], stride), tolerance);
  }
  return given;
}

} // namespace MicroMacro::internal
