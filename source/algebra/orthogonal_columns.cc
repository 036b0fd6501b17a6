#include "algebra/orthogonal_columns.h"

#include "algebra/eigenvalues.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// An entry of a Gram matrix is known to about this share of the sizes of its terms.
constexpr double rounding_of_gram = 1e-14;

struct Orthogonalization {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(combinations, cancellation);
  }

  /// The block times this matrix has orthonormal columns.
  ColumnBlock combinations;
  /// The largest sum of the squared terms of such a column. Rounding errors grow by this factor.
  double cancellation = 1;
};

/// Gram-Schmidt on the coefficients of the columns, which gives the inverse of a Cholesky factor.
Orthogonalization orthogonalize(const ColumnBlock &gram)
{
  const std::size_t n = gram.n_rows();
  Orthogonalization result;
  std::vector<std::vector<double>> kept;
  std::vector<double> products(n);
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t k = 0; k <= j; ++k)
      products[k] = gram(j, k);
    std::vector<double> coefficients(j + 1);
    coefficients[j] = 1;
    double remainder = gram(j, j);
    for (const auto &earlier : kept) {
      const double part =
          std::transform_reduce(earlier.begin(), earlier.end(), products.begin(), 0.);
      remainder -= part * part;
      for (std::size_t k = 0; k < earlier.size(); ++k)
        coefficients[k] -= part * earlier[k];
    }
    double terms = 0;
    for (std::size_t k = 0; k <= j; ++k)
      terms += coefficients[k] * coefficients[k] * gram(k, k);
    if (!(remainder > 10 * rounding_of_gram * terms))
      continue;
    result.cancellation = std::max(result.cancellation, terms / remainder);
    for (double &coefficient : coefficients)
      coefficient /= std::sqrt(remainder);
    kept.push_back(std::move(coefficients));
  }
  result.combinations = ColumnBlock(n, kept.size());
  for (std::size_t j = 0; j < kept.size(); ++j)
    for (std::size_t k = 0; k < kept[j].size(); ++k)
      result.combinations(k, j) = kept[j][k];
  return result;
}

SingularDirections directions_of_gram(const ColumnBlock &gram)
{
  const std::size_t n = gram.n_rows();
  SingularDirections directions{std::vector<double>(n), ColumnBlock(n, n)};
  Matrix<double> matrix(n, n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      matrix(i, j) = gram(i, j);
  if (n == 0 || !std::isfinite(std::reduce(matrix.entries.begin(), matrix.entries.end()))) {
    std::fill(directions.squares.begin(), directions.squares.end(), NAN);
    std::fill_n(directions.vectors.data(), directions.vectors.size(), NAN);
    return directions;
  }
  const Eigensystem system = symmetric_eigensystem(matrix);
  for (std::size_t j = 0; j < n; ++j) {
    directions.squares[j] = system.values[n - 1 - j];
    for (std::size_t i = 0; i < n; ++i)
      directions.vectors(i, j) = system.vectors(n - 1 - j, i);
  }
  return directions;
}

} // namespace

void orthonormalize(ColumnBlock &block, const Communicator &team)
{
  // After a pass with no more cancellation than this, the columns are orthogonal to 1e-10.
  constexpr double harmless_cancellation = 1e5;
  Orthogonalization pass;
  do {
    team.on_root([&] { pass = orthogonalize(gram_matrix(block)); });
    team.share(pass);
    block = block * pass.combinations;
  } while (pass.cancellation > harmless_cancellation);
}

ColumnBlock SingularDirections::leading(std::size_t count) const
{
  ColumnBlock first(vectors.n_rows(), std::min(count, vectors.n_columns()));
  for (std::size_t i = 0; i < first.n_rows(); ++i)
    for (std::size_t j = 0; j < first.n_columns(); ++j)
      first(i, j) = vectors(i, j);
  return first;
}

std::size_t SingularDirections::numerical_rank() const
{
  // Values that are NaN count, so that they reach the results.
  return std::count_if(squares.begin(), squares.end(),
                       [&](double square) { return !(square <= rounding_of_gram * squares[0]); });
}

SingularDirections singular_directions(const ColumnBlock &block, const std::vector<double> &weights,
                                       const Communicator &team)
{
  ColumnBlock gram = gram_matrix(block, weights);
  team.sum(gram.data(), gram.size());
  SingularDirections directions;
  team.on_root([&] { directions = directions_of_gram(gram); });
  team.share(directions);
  return directions;
}

} // namespace MicroMacro::internal
