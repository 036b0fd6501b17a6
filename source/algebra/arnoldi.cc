#include "algebra/arnoldi.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

double product_of_parts(const Communicator &team, const VectorParts &a, const VectorParts &b)
{
  double sum = 0;
  for (std::size_t part = 0; part < a.size(); ++part)
    sum = std::inner_product(a[part].begin(), a[part].end(), b[part].begin(), sum);
  return team.sum(sum);
}

void add_parts(double factor, const VectorParts &term, VectorParts &sum)
{
  for (std::size_t part = 0; part < sum.size(); ++part)
    for (std::size_t k = 0; k < sum[part].size(); ++k)
      sum[part][k] += factor * term[part][k];
}

void normalize_entries(Matrix<double> &matrix)
{
  auto &entries = matrix.entries;
  const double norm =
      std::sqrt(std::inner_product(entries.begin(), entries.end(), entries.begin(), 0.));
  for (double &entry : entries)
    entry /= norm;
}

/// The first column of a very high power of a small @p matrix.
Matrix<double> dominant_column(Matrix<double> matrix)
{
  constexpr int n_squarings = 45;
  for (int k = 0; k < n_squarings; ++k) {
    normalize_entries(matrix);
    matrix = matrix * matrix;
  }
  Matrix<double> column = matrix.block(0, matrix.rows, 0, 1);
  normalize_entries(column);
  return column;
}

} // namespace

void scale_parts(VectorParts &parts, double factor)
{
  for (auto &part : parts)
    for (double &value : part)
      value *= factor;
}

RitzValue dominant_ritz_value(const Communicator &team,
                              const std::function<VectorParts(const VectorParts &)> &apply,
                              double tolerance, std::size_t most_steps, VectorParts &vector)
{
  std::vector<VectorParts> basis;
  Matrix<double> hessenberg(most_steps + 1, most_steps);
  Matrix<double> shares;
  RitzValue ritz;
  double norm = std::sqrt(product_of_parts(team, vector, vector));
  do {
    scale_parts(vector, 1 / norm);
    basis.push_back(vector);
    vector = apply(vector);
    const std::size_t n = basis.size();
    // One pass of Gram and Schmidt leaves the basis short of orthogonal.
    for (std::size_t k = 0; k < 2 * n; ++k) {
      const double share = product_of_parts(team, basis[k % n], vector);
      hessenberg(k % n, n - 1) += share;
      add_parts(-share, basis[k % n], vector);
    }
    hessenberg(n, n - 1) = norm = std::sqrt(product_of_parts(team, vector, vector));
    shares = dominant_column(hessenberg.block(0, n, 0, n));
    auto image = (hessenberg.block(0, n + 1, 0, n) * shares).entries;
    ritz.value =
        std::inner_product(shares.entries.begin(), shares.entries.end(), image.begin(), 0.);
    for (std::size_t k = 0; k < n; ++k)
      image[k] -= ritz.value * shares(k, 0);
    ritz.residual = std::sqrt(std::inner_product(image.begin(), image.end(), image.begin(), 0.)) /
                    std::abs(ritz.value);
  } while (ritz.residual > tolerance && basis.size() < most_steps);
  scale_parts(vector, 0);
  for (std::size_t k = 0; k < basis.size(); ++k)
    add_parts(shares(k, 0), basis[k], vector);
  return ritz;
}

} // namespace MicroMacro::internal
