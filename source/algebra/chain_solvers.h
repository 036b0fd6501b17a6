#pragma once

#include "algebra/chain.h"
#include "algebra/linear_solver.h"
#include "algebra/petsc_input.h"

#include <functional>

namespace MicroMacro::internal {

template <typename Scalar>
struct ChainSystem {
  ChainShape shape;
  /// One cell's part of the matrix: its left face, its interior and its right face.
  std::function<Matrix<Scalar>(std::size_t)> cell_matrix;
  /// Whether a cell's matrix equals that of the previous cell, so that the two can share factors.
  std::function<bool(std::size_t)> repeats_previous;
  PetscInput petsc;
};

/// Factors the chain for direct solves. The diagonal blocks are inverted by invert().
template <typename Scalar>
ChainFactors<Scalar> factor_chain(const ChainSystem<Scalar> &system);

/// The alternative to factor_chain(): the whole chain in one PETSc matrix, for a KSP solve in each
/// step.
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
