#include "slab/medium.h"

#include "algebra/dual.h"

#include <cmath>
#include <numeric>

namespace MicroMacro::internal {

template <typename Scalar>
std::vector<Scalar> SlabMedium<Scalar>::lumped(std::size_t cell, const Scalar *values) const
{
  const std::size_t p = grid.degree;
  std::vector<Scalar> weights(p + 1, Scalar(0.));
  Scalar total = 0.;
  double size = 0;
  for (std::size_t q = 0; q < p; ++q) {
    const std::size_t point = grid.point(cell, q);
    total += grid.point_masses[point] * values[q];
    size += grid.point_masses[point];
    for (std::size_t i = 0; i <= p; ++i)
      weights[i] += grid.point_masses[point] * grid.values(q, i) * values[q];
  }
  if (std::any_of(values, values + p, [](const Scalar &value) { return value_of(value) < 0; }))
    return weights;

  // φᵢ changes sign above degree 1. So a rate that jumps inside the cell can give a negative
  // weight, which would create particles. Just enough of the cell's average is blended in to
  // prevent that, and the total stays the same.
  const auto even_weight = [&](std::size_t i) -> Scalar {
    return total * (grid.lumped_mass(cell, i) / size);
  };
  Scalar blend = 0.;
  for (std::size_t i = 0; i <= p; ++i)
    if (value_of(weights[i]) < 0) {
      const Scalar needed = weights[i] / (weights[i] - even_weight(i));
      if (value_of(needed) > value_of(blend))
        blend = needed;
    }
  for (std::size_t i = 0; i <= p; ++i)
    weights[i] = (1. - blend) * weights[i] + blend * even_weight(i);
  return weights;
}

template <typename Scalar>
std::vector<Scalar> SlabMedium<Scalar>::nodal_absorption() const
{
  std::vector<Scalar> rates(grid.nodes.size(), Scalar(0.));
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    const auto weights = lumped_absorption(cell);
    for (std::size_t i = 0; i <= grid.degree; ++i)
      rates[grid.node(cell, i)] += weights[i] / grid.node_masses[grid.node(cell, i)];
  }
  return rates;
}

template <typename Scalar>
Matrix<Scalar> SlabMedium<Scalar>::collision_system(std::size_t point, const Scalar &inertia,
                                                    double tau, double streaming) const
{
  // A fixed μ would swamp a small σ or the ε² of a void.
  const auto &l = collision(point);
  const double mu = streaming - tau * value_of(scattering[point]) * value_of(l(0, 0));
  Matrix<Scalar> matrix = l;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    for (std::size_t j = 0; j < matrix.rows; ++j)
      matrix(i, j) = mu * velocities.weights[j] - tau * scattering[point] * l(i, j);
    matrix(i, i) += inertia;
  }
  return matrix;
}

template <typename Scalar>
bool SlabMedium<Scalar>::is_isotropic() const
{
  const auto &w = velocities.weights;
  if (kernels.size() > 1)
    return false;
  const auto &collision = kernels[0].matrix;
  const Scalar rate = collision(0, 0) / (w[0] - 1);
  for (std::size_t i = 0; i < w.size(); ++i)
    for (std::size_t j = 0; j < w.size(); ++j) {
      const Scalar excess = collision(i, j) - rate * (w[j] - (i == j ? 1 : 0));
      if (std::abs(value_of(excess)) > 4e-15 * value_of(rate) || derivative_of(excess) != 0)
        return false;
    }
  return true;
}

template <typename Scalar>
bool SlabMedium<Scalar>::is_mirror_symmetric() const
{
  for (const Kernel &kernel : kernels) {
    const auto &entries = kernel.matrix.entries;
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const Scalar excess = entries[k] - entries[entries.size() - 1 - k];
      if (std::abs(value_of(excess)) > -1e-14 * value_of(entries[0]) || derivative_of(excess) != 0)
        return false;
    }
  }
  return true;
}

template <typename Scalar>
bool SlabMedium<Scalar>::repeats_previous(std::size_t cell) const
{
  const std::size_t p = grid.degree;
  if (cell == 0 || !grid.uniform || (!grid.periodic && (cell == 1 || cell + 1 == grid.n_cells())))
    return false;
  for (std::size_t i = 0; i <= p; ++i)
    if (!identical(drift[site_of_node(grid.node(cell, i))],
                   drift[site_of_node(grid.node(cell - 1, i))]))
      return false;
  for (std::size_t point = grid.point(cell, 0); point < grid.point(cell, p); ++point)
    if (kernel_of_point[point] != kernel_of_point[point - p] ||
        !identical(scattering[point], scattering[point - p]) ||
        !identical(absorption[point], absorption[point - p]) ||
        !identical(slowness_at(point), slowness_at(point - p)) ||
        !identical(drift[site_of_point(point)], drift[site_of_point(point - p)]))
      return false;
  return true;
}

template <typename Scalar>
CollisionSpectrum SlabMedium<Scalar>::extreme_spectrum() const
{
  CollisionSpectrum extreme = kernels[0].spectrum;
  for (const Kernel &kernel : kernels) {
    extreme.gap = std::min(extreme.gap, kernel.spectrum.gap);
    extreme.radius = std::max(extreme.radius, kernel.spectrum.radius);
  }
  return extreme;
}

template <typename Scalar>
Span SlabMedium<Scalar>::diffusivities() const
{
  Span kappa{HUGE_VAL, 0};
  for (std::size_t point = 0; point < scattering.size(); ++point) {
    const double here = spectrum(point).diffusivity / value_of(scattering[point]);
    kappa = {std::min(kappa.low, here), std::max(kappa.high, here)};
  }
  return kappa;
}

template <typename Scalar>
Scalar SlabMedium<Scalar>::wall_scale(std::size_t side) const
{
  return is_open(side) && (value_of(epsilon) != 0 || value_of(albedos[side]) != 1) ? epsilon
                                                                                   : Scalar(1.);
}

template <typename Scalar>
double SlabMedium<Scalar>::entering_weight() const
{
  return std::accumulate(velocities.flux_weights.begin() + velocities.n_negative(),
                         velocities.flux_weights.end(), 0.);
}

template struct SlabMedium<double>;
template struct SlabMedium<Dual>;

} // namespace MicroMacro::internal
