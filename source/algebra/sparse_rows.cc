#include "algebra/sparse_rows.h"

#include <micromacro/base/error.h>

#include <Eigen/SparseCholesky>

namespace MicroMacro::internal {

SparseRows substitution_rows(const std::vector<MatrixEntry<double>> &entries,
                             const std::vector<std::uint32_t> &places,
                             const std::vector<double> &scales)
{
  using Sparse = Eigen::SparseMatrix<double>;
  const auto size = static_cast<Eigen::Index>(places.size());
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const auto &[row, column, value] : entries)
    triplets.emplace_back(row, column, value);
  Sparse matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  const Eigen::SimplicialLDLT<Sparse> factors(matrix);
  if (factors.info() != Eigen::Success)
    throw RunError("a diffusion matrix is singular");

  const auto &original = factors.permutationPinv().indices();
  const Sparse &lower = factors.matrixL().nestedExpression();
  const Eigen::VectorXd diagonal = factors.vectorD();
  std::vector<std::vector<SparseTerm>> forward(places.size());
  std::vector<std::vector<SparseTerm>> backward(places.size());
  for (Eigen::Index k = 0; k < size; ++k) {
    const std::size_t place = places[original[k]];
    forward[k].push_back({place, scales[original[k]]});
    backward[k].push_back({place, 1 / diagonal[k]});
    for (Sparse::InnerIterator entry(lower, k); entry; ++entry) {
      forward[entry.row()].push_back({place, -entry.value()});
      backward[k].push_back({places[original[entry.row()]], -entry.value()});
    }
  }
  SparseRows rows;
  for (Eigen::Index k = 0; k < size; ++k)
    rows.add_row(places[original[k]], forward[k]);
  for (Eigen::Index k = size; k-- > 0;)
    rows.add_row(places[original[k]], backward[k]);
  return rows;
}

} // namespace MicroMacro::internal
