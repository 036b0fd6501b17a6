#include "algebra/linear_solver.h"

#include "algebra/dense.h"
#include "algebra/dual.h"
#include "algebra/petsc.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <petscksp.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

/// A Krylov method stands in for a direct solve, so it aims at the rounding level.
constexpr double krylov_tolerance = 1e-14;
/// Solves that are worse than these show that the user's options do not solve the system.
constexpr double largest_trial_error = 1e-6;
constexpr double largest_backward_error = 1e-8;

/// A PETSc matrix on the entries of @p matrix. PETSc reads the array by columns, so it sees the
/// transpose.
OwnedMatrix transposed_view(Matrix<double> &matrix)
{
  Mat view = nullptr;
  check_petsc(MatCreateSeqDense(PETSC_COMM_SELF, as_index(matrix.rows), as_index(matrix.rows),
                                matrix.entries.data(), &view));
  return OwnedMatrix(view);
}

Matrix<double> inverse_by_lu(Matrix<double> matrix)
{
  const std::size_t n = matrix.rows;
  Matrix<double> transposed(n, n);
  Matrix<double> identity(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    identity(i, i) = 1;
    for (std::size_t j = 0; j < n; ++j)
      transposed(j, i) = matrix(i, j);
  }

  const PetscScope scope;
  Matrix<double> solutions(n, n);
  const auto factors = transposed_view(transposed);
  MatFactorInfo info;
  check_petsc(MatFactorInfoInitialize(&info));
  check_petsc(MatLUFactor(factors.get(), nullptr, nullptr, &info));
  check_petsc(MatMatSolve(factors.get(), transposed_view(identity).get(),
                          transposed_view(solutions).get()));
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      matrix(i, j) = solutions(j, i);
  return matrix;
}

Matrix<double> invert_directly(Matrix<double> matrix, std::size_t largest_for_petsc)
{
  // Each row is scaled to a largest entry of 1. Rows differ by many orders of magnitude as ε falls,
  // and that should not steer the pivoting.
  const std::size_t n = matrix.rows;
  std::vector<double> scales(n);
  for (std::size_t i = 0; i < n; ++i) {
    double largest = 0;
    for (std::size_t j = 0; j < n; ++j)
      largest = std::max(largest, std::abs(matrix(i, j)));
    scales[i] = 1 / largest;
    for (std::size_t j = 0; j < n; ++j)
      matrix(i, j) *= scales[i];
  }
  matrix = n <= largest_for_petsc ? inverse_by_lu(std::move(matrix)) : inverse_in_lanes(matrix);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      matrix(i, j) *= scales[j];
  return matrix;
}

Matrix<double> invert_by_ksp(const Matrix<double> &matrix, const PetscInput &input)
{
  const std::size_t n = matrix.rows;
  std::vector<MatrixEntry<double>> entries;
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      entries.push_back({i, j, matrix(i, j)});
  const LinearSolver solver(n, entries, input);
  Matrix<double> inverse(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    std::vector<double> column(n);
    column[j] = 1;
    solver.solve(column.data(), column.data());
    for (std::size_t i = 0; i < n; ++i)
      inverse(i, j) = column[i];
  }
  return inverse;
}

} // namespace

struct LinearSolver::Implementation {
  Implementation(std::size_t size, const PetscInput &input)
      : input(input), size(size), right_hand_side(size), solution(size), residual(size)
  {
  }

  void configure()
  {
    check_petsc(PetscOptionsInsertString(options.get(), input.options.c_str()));
    PC preconditioner = nullptr;
    check_petsc(KSPGetPC(ksp.get(), &preconditioner));
    check_petsc(PCSetType(preconditioner, PCLU));
    check_petsc(PCFactorSetZeroPivot(preconditioner, 0.));
    // A preconditioner alone is no solver, so naming one implies a Krylov method.
    PetscBool names_preconditioner = PETSC_FALSE;
    check_petsc(PetscOptionsHasName(options.get(), nullptr, "-pc_type", &names_preconditioner));
    check_petsc(KSPSetType(ksp.get(), names_preconditioner == PETSC_TRUE ? KSPGMRES : KSPPREONLY));
    check_petsc(KSPSetTolerances(ksp.get(), krylov_tolerance, 0., PETSC_DEFAULT, PETSC_DEFAULT));
    check_petsc(KSPSetFromOptions(ksp.get()));
    check_petsc(KSPSetUp(ksp.get()));
  }

  /// The largest entry of the true residual, over the size of the terms that make it up. PETSc's
  /// own test of convergence uses a preconditioned norm, or none.
  double backward_error()
  {
    double residual_size = 0;
    double solution_size = 0;
    double load_size = 0;
    check_petsc(
        MatResidual(matrix.get(), right_hand_side.handle(), solution.handle(), residual.handle()));
    check_petsc(VecNorm(residual.handle(), NORM_INFINITY, &residual_size));
    check_petsc(VecNorm(solution.handle(), NORM_INFINITY, &solution_size));
    check_petsc(VecNorm(right_hand_side.handle(), NORM_INFINITY, &load_size));
    // A matrix with large entries would excuse a residual as large as the right-hand side.
    const double terms = std::min(load_size + matrix_size * solution_size, 1e5 * load_size);
    return residual_size < 1e-290 ? 0 : residual_size / terms;
  }

  /// Solves a system with a known solution. That also makes PETSc read the options that it looks at
  /// late, so that unused ones can be refused.
  void check_options()
  {
    check_petsc(VecSet(solution.handle(), 1.));
    check_petsc(MatMult(matrix.get(), solution.handle(), right_hand_side.handle()));
    check_petsc(KSPSolve(ksp.get(), right_hand_side.handle(), solution.handle()));
    check_petsc(VecShift(solution.handle(), -1.));
    double error = 0;
    check_petsc(VecNorm(solution.handle(), NORM_INFINITY, &error));
    KSPType type = nullptr;
    check_petsc(KSPGetType(ksp.get(), &type));
    if (std::string(type) == KSPPREONLY && !(error < largest_trial_error))
      throw InputError(input.options_key,
                       "with -ksp_type preonly this preconditioner does not solve the "
                       "system; choose a Krylov method such as gmres");

    require_used(options.get(), input.options_key);
  }

  const PetscInput input;

  std::size_t size;
  PetscVector right_hand_side;
  PetscVector solution;
  PetscVector residual;
  /// The norm of the matrix. It is 0 for the default direct solve, whose residual is not checked.
  double matrix_size = 0;
  PetscOwner<PetscOptions, PetscOptionsDestroy> options;
  OwnedMatrix matrix;
  PetscOwner<KSP, KSPDestroy> ksp;
};

LinearSolver::LinearSolver(std::size_t size, const std::vector<MatrixEntry<double>> &entries,
                           const PetscInput &input)
    : implementation(std::make_unique<Implementation>(size, input))
{
  PetscOptions database = nullptr;
  check_petsc(PetscOptionsCreate(&database));
  implementation->options.reset(database);
  const PetscScope scope(database);
  implementation->matrix = sparse_matrix(size, entries, input.size_key);
  KSP ksp = nullptr;
  check_petsc(KSPCreate(PETSC_COMM_SELF, &ksp));
  implementation->ksp.reset(ksp);
  check_petsc(KSPSetOperators(ksp, implementation->matrix.get(), implementation->matrix.get()));
  if (input.options.empty()) {
    implementation->configure();
    return;
  }
  require_option_list(input);
  try {
    implementation->configure();
    implementation->check_options();
    check_petsc(MatNorm(implementation->matrix.get(), NORM_INFINITY, &implementation->matrix_size));
  } catch (const RunError &error) {
    throw InputError(input.options_key, error.what());
  }
}

LinearSolver::~LinearSolver() = default;

void LinearSolver::solve(const double *right_hand_side, double *solution) const
{
  Implementation &self = *implementation;
  // Overflow is the caller's to report, with its time and realization.
  if (!std::all_of(right_hand_side, right_hand_side + self.size,
                   [](double value) { return std::abs(value) < 1e150; })) {
    std::fill_n(solution, self.size, NAN);
    return;
  }
  const PetscScope scope(self.options.get());
  std::copy_n(right_hand_side, self.size, self.right_hand_side.borrow());
  self.right_hand_side.restore();
  check_petsc(KSPSolve(self.ksp.get(), self.right_hand_side.handle(), self.solution.handle()));
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  check_petsc(KSPGetConvergedReason(self.ksp.get(), &reason));
  if (reason < 0)
    throw RunError(concat("the PETSc solve failed with ", KSPConvergedReasons[reason], "; see ",
                          self.input.options_key));
  if (const double error = self.matrix_size > 0 ? self.backward_error() : 0;
      !(error <= largest_backward_error))
    throw RunError(concat("the PETSc solve left a relative residual of ", error,
                          ", so the system is not solved; see ", self.input.options_key));
  std::copy_n(self.solution.borrow(), self.size, solution);
  self.solution.restore();
}

template <>
Matrix<double> invert(const Matrix<double> &matrix, const PetscInput &input,
                      std::size_t largest_for_petsc)
{
  if (matrix.rows == 0)
    return matrix;
  return input.options.empty() ? invert_directly(matrix, largest_for_petsc)
                               : invert_by_ksp(matrix, input);
}

template <>
Matrix<Dual> invert(const Matrix<Dual> &matrix, const PetscInput &input,
                    std::size_t largest_for_petsc)
{
  Matrix<double> values(matrix.rows, matrix.rows);
  Matrix<double> derivatives = values;
  for (std::size_t k = 0; k < matrix.entries.size(); ++k) {
    values.entries[k] = value_of(matrix.entries[k]);
    derivatives.entries[k] = derivative_of(matrix.entries[k]);
  }
  // (A⁻¹)′ = −A⁻¹ A′ A⁻¹
  values = invert(values, input, largest_for_petsc);
  derivatives = product(product(values, derivatives), values);
  Matrix<Dual> inverse(matrix.rows, matrix.rows);
  for (std::size_t k = 0; k < matrix.entries.size(); ++k)
    inverse.entries[k] = make_dual(values.entries[k], -derivatives.entries[k]);
  return inverse;
}

} // namespace MicroMacro::internal
