#include "ensemble/moments/spread.h"

#include "algebra/orthogonal_columns.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace MicroMacro::internal {
namespace {

/// The weights of the inner product in which the modes are orthogonal.
std::vector<double> masses_of_own_nodes(const Space &space)
{
  const auto &masses = space.node_masses();
  std::vector<double> weights(space.layout().n_nodes);
  const std::size_t n_own = std::min(space.n_own_nodes(), masses.size());
  for (std::size_t k = 0; k < weights.size(); ++k)
    weights[k] = k % masses.size() < n_own ? masses[k % masses.size()] : 0;
  return weights;
}

/// A Spread whose modes are the first of these orthogonal @p columns, and whose variance is 0.
Spread with_modes(const ColumnBlock &columns, const Communicator &team)
{
  const std::size_t n_nodes = columns.n_rows();
  Spread spread{1 + Spread::n_modes, std::vector<double>((1 + Spread::n_modes) * n_nodes), {}};
  for (std::size_t j = 0; j < std::min(Spread::n_modes, columns.n_columns()); ++j) {
    double *mode = &spread.fields[(1 + j) * n_nodes];
    for (std::size_t i = 0; i < n_nodes; ++i)
      mode[i] = columns(i, j);
    const auto [lowest, highest] = std::minmax_element(mode, mode + n_nodes);
    if (team.maximum(*highest) + team.minimum(*lowest) < 0)
      std::transform(mode, mode + n_nodes, mode, std::negate<>());
  }
  return spread;
}

} // namespace

Spread spread_of_factor(const ColumnBlock &factor, const Space &space)
{
  const auto directions = singular_directions(factor, masses_of_own_nodes(space), space.team());
  Spread spread = with_modes(factor * directions.leading(Spread::n_modes), space.team());
  for (std::size_t i = 0; i < factor.n_rows(); ++i)
    for (std::size_t j = 0; j < factor.n_columns(); ++j)
      spread.fields[i] += factor(i, j) * factor(i, j);
  return spread;
}

/// The modes come from subspace iteration, since the whole eigensystem would cost the cube of the
/// nodes.
Spread spread_of_matrix(const std::vector<double> &covariance, const Space &space)
{
  // Each pass gains the ratio of the 65th eigenvalue to the 16th, which is 1/16 for rough noise.
  constexpr std::size_t n_trials = 4 * Spread::n_modes;
  constexpr int n_passes = 4;

  auto roots = masses_of_own_nodes(space);
  const std::size_t n = roots.size();
  double largest = 0;
  for (std::size_t i = 0; i < n; ++i) {
    roots[i] = std::sqrt(roots[i]);
    largest = std::max(largest, covariance[i * (n + 1)] * roots[i] * roots[i]);
  }
  ColumnBlock symmetric(n, n);
  ColumnBlock basis(n, n_trials);
  std::mt19937 random; // NOLINT(cert-msc32-c,cert-msc51-cpp): a run must repeat.
  for (std::size_t i = 0; i < n && largest > 0; ++i) {
    for (std::size_t j = 0; j < n; ++j)
      symmetric(i, j) = roots[i] * covariance[i * n + j] * roots[j] / largest;
    for (std::size_t j = 0; j < n_trials; ++j)
      basis(i, j) = static_cast<double>(random()) / static_cast<double>(std::mt19937::max()) - 0.5;
  }
  for (int pass = 0; pass < n_passes; ++pass) {
    basis = symmetric * basis;
    orthonormalize(basis, space.team());
  }
  basis = symmetric * basis;
  const auto directions = singular_directions(basis, {}, space.team());
  ColumnBlock modes =
      basis * directions.leading(std::min(Spread::n_modes, directions.numerical_rank()));
  // A column has the length of its eigenvalue, and a mode has the root of that.
  for (std::size_t j = 0; j < modes.n_columns(); ++j)
    for (std::size_t i = 0; i < n; ++i)
      modes(i, j) *=
          roots[i] > 0 ? std::sqrt(largest / std::sqrt(directions.squares[j])) / roots[i] : 0;

  Spread spread = with_modes(modes, space.team());
  // Rounding can leave a variance of zero slightly negative.
  for (std::size_t i = 0; i < n; ++i)
    spread.fields[i] = std::max(0., covariance[i * (n + 1)]);
  return spread;
}

} // namespace MicroMacro::internal
