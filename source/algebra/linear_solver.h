#pragma once

#include "algebra/matrix.h"
#include "algebra/petsc_input.h"

#include <memory>
#include <string>

namespace MicroMacro::internal {

/// A PETSc KSP for one sparse matrix: a direct solve unless the options say otherwise.
/// Use it on the thread that started PETSc.
class LinearSolver {
public:
  /// Throws an InputError for options that PETSc refuses or ignores.
  LinearSolver(std::size_t size, const std::vector<MatrixEntry<double>> &entries,
               const PetscInput &input);
  ~LinearSolver();

  /// The two arrays may be the same.
  void solve(const double *right_hand_side, double *solution) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

/// The inverse of a small dense matrix, by the KSP that the options describe. Without options it is
/// found by PETSc's pivoted LU, or by inverse_in_lanes() if the matrix has more rows than
/// @p largest_for_petsc. For Dual numbers, the derivative of the inverse comes with it.
template <typename Scalar>
Matrix<Scalar> invert(const Matrix<Scalar> &matrix, const PetscInput &input,
                      std::size_t largest_for_petsc = 40);

} // namespace MicroMacro::internal
