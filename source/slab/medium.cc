#include "slab/medium.h"

#include "algebra/dual.h"

#include <cmath>

namespace MicroMacro::internal {

template <typename Scalar>
std::vector<Scalar> Medium<Scalar>::lumped_absorption(std::size_t cell) const
{
  const std::size_t p = grid.degree;
  std::vector<Scalar> weights(p + 1, Scalar(0.));
  Scalar total = 0.;
  double size = 0;
  for (std::size_t q = 0; q < p; ++q) {
    const std::size_t point = grid.point(cell, q);
    total += grid.point_masses[point] * absorption[point];
    size += grid.point_masses[point];
    for (std::size_t i = 0; i <= p; ++i)
      weights[i] += grid.point_masses[point] * grid.values(q, i) * absorption[point];
  }

  // φᵢ changes sign above degree 1, so a σₐ that jumps inside the cell can give a negative weight,
  // which would create particles. Blend in just enough of the cell's average; the total stays.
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
std::vector<Scalar> Medium<Scalar>::nodal_absorption() const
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
Matrix<Scalar> Medium<Scalar>::collision_system(std::size_t point, const Scalar &inertia,
                                                double tau) const
{
  // μ is as large as the collisions. A fixed one would swamp a small σ or the ε² of a void.
  const double mu = -tau * value_of(scattering[point]) * value_of(collision(0, 0));
  Matrix<Scalar> matrix = collision;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    for (std::size_t j = 0; j < matrix.rows; ++j)
      matrix(i, j) = mu * velocities.weights[j] - tau * scattering[point] * collision(i, j);
    matrix(i, i) += inertia;
  }
  return matrix;
}

template <typename Scalar>
bool Medium<Scalar>::is_isotropic() const
{
  const auto &w = velocities.weights;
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
bool Medium<Scalar>::is_mirror_symmetric() const
{
  const auto &entries = collision.entries;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    const Scalar excess = entries[k] - entries[entries.size() - 1 - k];
    if (std::abs(value_of(excess)) > -1e-14 * value_of(collision(0, 0)) ||
        derivative_of(excess) != 0)
      return false;
  }
  return true;
}

template <typename Scalar>
bool Medium<Scalar>::repeats_previous(std::size_t cell) const
{
  const std::size_t p = grid.degree;
  if (cell == 0 || !grid.uniform || (!grid.periodic && (cell == 1 || cell + 1 == grid.n_cells())))
    return false;
  for (std::size_t i = 0; i <= p; ++i)
    if (!identical(drift[site_of_node(grid.node(cell, i))],
                   drift[site_of_node(grid.node(cell - 1, i))]))
      return false;
  for (std::size_t point = grid.point(cell, 0); point < grid.point(cell, p); ++point)
    if (!identical(scattering[point], scattering[point - p]) ||
        !identical(absorption[point], absorption[point - p]) ||
        !identical(drift[site_of_point(point)], drift[site_of_point(point - p)]))
      return false;
  return true;
}

template struct Medium<double>;
template struct Medium<Dual>;

} // namespace MicroMacro::internal
