#include "velocity/mirror.h"

#include "algebra/cheapest_shipment.h"

#include <algorithm>

#include <map>

namespace MicroMacro::internal {

namespace {

/// A number in [0, 1) for each direction, without any pattern.
double scatter_of(std::size_t direction)
{
  return std::fmod(M_SQRT2 * static_cast<double>(direction * direction), 1.);
}

} // namespace

Mirror::Mirror(const Directions &directions, const Position &normal) : shares(directions.size())
{
  if (finds_exact_images(directions, normal))
    return;
  // A mirror that stands parallel to the z axis keeps vz, so each polar angle is a problem apart.
  const bool keeps_vz = std::abs(normal[2]) < 1e-12;
  std::map<double, std::vector<std::size_t>> leaving;
  for (std::size_t j = 0; j < directions.size(); ++j) {
    shares[j].clear();
    if (dot(directions.v[j], normal) > 0)
      leaving[keeps_vz ? std::abs(directions.v[j][2]) : 0].push_back(j);
  }
  for (const auto &level : leaving)
    share_currents(directions, normal, level.second);
}

bool Mirror::finds_exact_images(const Directions &directions, const Position &normal)
{
  // The directions are sorted along an axis that no symmetry of theirs keeps, so that few are near
  // an image.
  const Position axis = {M_1_PI, M_LN2, M_LOG10E};
  std::vector<std::pair<double, std::size_t>> sorted;
  for (std::size_t j = 0; j < directions.size(); ++j)
    sorted.emplace_back(dot(directions.v[j], axis), j);
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t j = 0; j < directions.size(); ++j) {
    const Position image = mirrored(directions.v[j], normal);
    const double place = dot(image, axis);
    double least_miss = direction_rounding;
    for (auto near = std::lower_bound(sorted.begin(), sorted.end(),
                                      std::pair(place - direction_rounding, std::size_t{0}));
         near != sorted.end() && near->first < place + direction_rounding; ++near)
      if (const double miss = length_of(directions.v[near->second] - image);
          miss < least_miss && std::abs(directions.weights[near->second] / directions.weights[j] -
                                        1) < direction_rounding) {
        shares[j] = {{near->second, 1}};
        least_miss = miss;
      }
    if (shares[j].empty())
      return false;
  }
  return true;
}

/// Entry (a, b) of the shipment is the current that leaves in direction b, and enters opposite to
/// direction a. Both directions carry the same current if f is isotropic.
void Mirror::share_currents(const Directions &directions, const Position &normal,
                            const std::vector<std::size_t> &leaving)
{
  // Equal costs would leave the choice to rounding errors, so they are set apart by this much.
  constexpr double tie_breaker = 1e-4;
  constexpr double negligible_share = 1e-13;
  const std::size_t n = leaving.size();
  std::vector<double> currents;
  Matrix<double> costs(n, n);
  for (std::size_t a = 0; a < n; ++a) {
    currents.push_back(directions.weights[leaving[a]] * dot(directions.v[leaving[a]], normal));
    const Position origin = mirrored(directions.v[directions.opposite(leaving[a])], normal);
    for (std::size_t b = 0; b < n; ++b) {
      const Position miss = directions.v[leaving[b]] - origin;
      costs(a, b) =
          dot(miss, miss) * (1 + tie_breaker * scatter_of(leaving[a]) * scatter_of(leaving[b]));
    }
  }
  const Matrix<double> shipments = cheapest_shipment(costs, currents, currents);
  for (std::size_t a = 0; a < n; ++a) {
    auto &own = shares[directions.opposite(leaving[a])];
    double sum = 0;
    // The mean with the transpose costs the same, and is symmetric under v → −v.
    for (std::size_t b = 0; b < n; ++b)
      if (const double current = shipments(a, b) + shipments(b, a);
          current > negligible_share * currents[a]) {
        own.push_back({leaving[b], current});
        sum += current;
      }
    for (Share &share : own)
      share.weight /= sum;
  }
}

} // namespace MicroMacro::internal
