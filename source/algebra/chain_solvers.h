#pragma once

#include "algebra/chain.h"
#include "algebra/linear_solver.h"

#include <functional>

namespace MicroMacro::internal {

template <typename Scalar>
struct ChainSystem {
  ChainShape shape;
  /// One cell's part of the matrix: its left face, its interior and its right face.
  std::function<Matrix<Scalar>(std::size_t)> cell_matrix;
  /// Whether that equals the previous cell's.
  std::function<bool(std::size_t)> repeats_previous;
  std::string petsc_options;
};

/// PETSc inverts each diagonal block.
template <typename Scalar>
ChainFactors<Scalar> factor_chain(const ChainSystem<Scalar> &system);

/// The whole system in one PETSc matrix, for a KSP solve in each step.
class ChainKsp {
public:
  explicit ChainKsp(const ChainSystem<double> &system);

  /// Replaces the right-hand side @p x by the solution.
  void solve(double *x, double * /*scratch*/) const;

private:
  std::vector<double> diagonal;
  std::unique_ptr<LinearSolver> solver;
};

} // namespace MicroMacro::internal
