#include "algebra/eigenvalues.h"

#include <micromacro/base/error.h>

#include <Eigen/Eigenvalues>

namespace MicroMacro::internal {

Eigensystem symmetric_eigensystem(const Matrix<double> &matrix)
{
  const auto n = static_cast<Eigen::Index>(matrix.rows);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::Map<const Eigen::MatrixXd>(matrix.entries.data(), n, n));
  if (solver.info() != Eigen::Success)
    throw RunError("an eigenvalue computation did not converge");
  Eigensystem system{std::vector<double>(matrix.rows), Matrix<double>(matrix.rows, matrix.rows)};
  Eigen::Map<Eigen::VectorXd>(system.values.data(), n) = solver.eigenvalues();
  Eigen::Map<Eigen::MatrixXd>(system.vectors.entries.data(), n, n) = solver.eigenvectors();
  return system;
}

} // namespace MicroMacro::internal
