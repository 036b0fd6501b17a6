#include "domain/rays/line_of_sight.h"

#include "domain/rays/optical_depth.h"
#include "mesh/wall_planes.h"
#include "problem/point_sources.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// Bickley's function Ki₁(τ) = ∫₀^∞ exp(−τ cosh s)/cosh s ds. The trapezoidal rule converges
/// exponentially on it.
double bickley(double depth)
{
  // The integrand has fallen below the rounding of the sum at this s.
  constexpr double end = 37;
  const double step = 0.25 / std::sqrt(1 + depth / 4);
  double sum = std::exp(-depth) / 2;
  for (double s = step, term = sum; s < end && term > 1e-17 * sum; s += step)
    sum += term = std::exp(-depth * std::cosh(s)) / std::cosh(s);
  return step * sum;
}

/// A plane at which a line of sight goes on elsewhere: a mirror, or a periodic side.
struct Gate {
  /// Where the other side of the gate has a position, or a direction, of the domain.
  Position image_of(const Position &at) const
  {
    return at - (period > 0 ? -period : 2 * (dot(normal, at) - offset)) * normal;
  }

  Position normal;
  double offset;
  /// 0 for a mirror.
  double period;
};

/// The gates of a grid. Empty unless each mirror is a whole side of a mesh that lies behind it.
std::optional<std::vector<Gate>> gates_of(const DomainGrid &grid, double rounding)
{
  constexpr std::size_t most_mirrors = 12;
  if (grid.periodic_walls)
    return std::nullopt;
  std::vector<Gate> gates;
  for (const WallPlane &plane : wall_planes(grid)) {
    const auto is_same = [&](const Gate &gate) {
      return length_of(gate.normal - plane.normal) < direction_rounding &&
             std::abs(gate.offset - plane.offset) < rounding;
    };
    if (plane.is_mirror ? gates.size() == most_mirrors
                        : std::any_of(gates.begin(), gates.end(), is_same))
      return std::nullopt;
    if (plane.is_mirror)
      gates.push_back({plane.normal, plane.offset, 0});
  }
  for (const Gate &gate : gates)
    if (grid.team.any(std::any_of(grid.nodes.begin(), grid.nodes.end(), [&](const Position &at) {
          return dot(gate.normal, at) > gate.offset + rounding;
        })))
      return std::nullopt;
  for (std::size_t axis = 0; axis < grid.dimension; ++axis)
    if (grid.is_periodic[axis]) {
      Position normal{};
      normal[axis] = 1;
      gates.push_back({normal, grid.extent[axis].high, grid.extent[axis].width()});
      gates.push_back({-1 * normal, -grid.extent[axis].low, grid.extent[axis].width()});
    }
  return gates;
}

class LinesOfSight {
public:
  LinesOfSight(const DomainMedium &medium, const Model &model)
      : medium(medium), rounding(1e-5 * diameter_of(medium.grid)),
        gates(gates_of(medium.grid, rounding)), depth(medium, model)
  {
  }

  /// The density at the @p probe from a source of strength 1 and from its images, which come in
  /// generations of one more gate each.
  std::optional<double> density(const Position &source, const Position &probe) const
  {
    constexpr std::size_t most_images = 2000;
    constexpr double negligible_generation = 1e-7;
    if (!gates)
      return std::nullopt;
    // A source on a mirror lies on its image. A companion that lies on no mirror tells the two
    // apart.
    struct Image {
      Position place;
      Position companion;
    };
    std::vector<Image> images = {
        {source, source - 100 * rounding * Position{M_1_PI, M_LN2, M_LOG10E}}};
    double sum = 0;
    for (std::size_t first = 0, end = 1; first < end; first = std::exchange(end, images.size())) {
      double generation = 0;
      for (std::size_t k = first; k < end; ++k) {
        generation += density_from(images[k].place, source, probe);
        for (const Gate &gate : *gates) {
          const Image next{gate.image_of(images[k].place), gate.image_of(images[k].companion)};
          if (std::none_of(images.begin(), images.end(), [&](const Image &known) {
                return length_of(known.companion - next.companion) < rounding;
              }))
            images.push_back(next);
        }
      }
      sum += generation;
      if (generation < negligible_generation * sum)
        break;
      if (images.size() > most_images)
        return std::nullopt;
    }
    return sum;
  }

private:
  /// Follows the line from the @p probe towards an @p image through the gates. It counts only if it
  /// ends at the @p source.
  double density_from(const Position &image, const Position &source, Position probe) const
  {
    const double distance = length_of(image - probe);
    Position direction = 1 / distance * (image - probe);
    double tau = 0;
    for (double left = distance; left > 0 && std::isfinite(tau);) {
      const Gate *crossed = nullptr;
      double length = left;
      for (const Gate &gate : *gates)
        if (const double cosine = dot(gate.normal, direction); cosine > direction_rounding)
          if (const double way = std::max(0., (gate.offset - dot(gate.normal, probe)) / cosine);
              way < length) {
            length = way;
            crossed = &gate;
          }
      tau += depth.along(probe, direction, length);
      probe += length * direction;
      left -= length;
      if (crossed != nullptr && crossed->period > 0 && left > rounding)
        probe += -crossed->period * crossed->normal;
      else if (crossed != nullptr && crossed->period == 0)
        direction = mirrored(direction, crossed->normal);
    }
    const auto ends_at_source = [&](const Gate &gate) {
      return gate.period > 0 && length_of(gate.image_of(source) - probe) < rounding;
    };
    const bool has_arrived = length_of(probe - source) < rounding ||
                             std::any_of(gates->begin(), gates->end(), ends_at_source);
    if (!has_arrived || !std::isfinite(tau))
      return 0;
    return medium.epsilon * (medium.grid.dimension == 2
                                 ? bickley(tau) / (2 * M_PI * distance)
                                 : std::exp(-tau) / (4 * M_PI * distance * distance));
  }

  const DomainMedium &medium;
  /// Places that are this close are the same. The digits of a mesh file allow no less.
  const double rounding;
  const std::optional<std::vector<Gate>> gates;
  const OpticalDepth depth;
};

} // namespace

std::vector<std::optional<double>> uncollided_densities(const DomainMedium &medium,
                                                        const Problem &problem)
{
  const LinesOfSight lines(medium, problem.model);
  const auto flattened = [&](Position place) {
    place[2] = medium.grid.dimension > 2 ? place[2] : 0;
    return place;
  };
  std::vector<std::optional<double>> densities;
  for (const Position &probe : problem.detectors.probes) {
    auto &sum = densities.emplace_back(0);
    for (const PointSource &source : problem.model.point_sources)
      if (const auto density =
              sum ? lines.density(flattened(source.place), flattened(probe)) : std::nullopt)
        *sum += strength_at(source, 0, point_sources_key) * *density;
      else
        sum.reset();
  }
  return densities;
}

} // namespace MicroMacro::internal
