#include "sweep/angular_basis.h"

namespace MicroMacro::internal {

AngularBasis::AngularBasis(const Directions &directions, const SweepPlan &plan,
                           const Directions &scattered, unsigned last_degree)
    : degrees(directions.dimension + 1, 1)
{
  const unsigned dimension = directions.dimension;
  degrees[0] = 0;
  const auto harmonics = scattered.harmonics(last_degree, directions.v, degrees);
  squares.resize(size());
  for (std::size_t pack = 0; pack < plan.n_packs(); ++pack)
    for (std::size_t k = 0; k < size(); ++k) {
      Lanes &plain = values.emplace_back();
      Lanes &weighted = weighted_values.emplace_back();
      for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        const std::size_t j = plan.direction_of_lane[pack * n_lanes + lane];
        plain[lane] = k == 0           ? 1
                      : k <= dimension ? directions.v[j][k - 1]
                                       : harmonics(k - dimension - 1, j);
        weighted[lane] = plan.weights[pack][lane] * plain[lane];
        squares[k] += weighted[lane] * plain[lane];
      }
    }
}

MomentField AngularBasis::moments_of(const double *g, const AngularLayout &layout,
                                     std::size_t count) const
{
  const std::size_t per_cell = layout.per_cell;
  MomentField moments(layout.n_points, per_cell, count);
  for (std::size_t cell = 0; cell < layout.n_points / per_cell; ++cell)
    for (std::size_t a = 0; a < per_cell; ++a)
      for (std::size_t k = 0; k < count; ++k) {
        Lanes sum{};
        const double *lanes = g + layout.first_of_pack(cell * per_cell, 0) + a * n_lanes;
        for (std::size_t pack = 0; pack < layout.n_packs; ++pack, lanes += per_cell * n_lanes)
          for (std::size_t lane = 0; lane < n_lanes; ++lane)
            sum[lane] += weighted_values[pack * size() + k][lane] * lanes[lane];
        for (const double part : sum.values)
          moments.of_cell(cell, k)[a] += part;
      }
  return moments;
}

MomentFieldOf<Lanes> AngularBasis::moments_of(const Lanes *g, const AngularLayout &layout,
                                              std::size_t count) const
{
  MomentFieldOf<Lanes> moments(layout.n_points, layout.per_cell, count);
  for (std::size_t point = 0; point < layout.n_points; ++point)
    for (std::size_t k = 0; k < count; ++k) {
      Lanes sum{};
      for (std::size_t lane = 0; lane < layout.n_packs * n_lanes; ++lane)
        sum += weighted_values[lane / n_lanes * size() + k][lane % n_lanes] *
               g[layout.index(point, lane)];
      moments.at(point)[k] = sum;
    }
  return moments;
}

} // namespace MicroMacro::internal
