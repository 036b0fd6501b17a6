#pragma once

#include "algebra/matrix.h"
#include "algebra/petsc_input.h"
#include "machine/communicator.h"

#include <functional>
#include <memory>
#include <string>

namespace MicroMacro::internal {

/// Options for PETSc that several objects share, and that no other solver sees.
class PetscSettings {
public:
  /// Throws an InputError if the options do not parse.
  explicit PetscSettings(const PetscInput &input = {});
  ~PetscSettings();

  bool is_empty() const { return input.options.empty(); }
  /// Whether an option's name begins with @p start, which is in lower case and has no dash. The
  /// names come from PETSc, which ignores their case and follows `-options_file`.
  bool has_option(const std::string &start) const;
  /// Whether all options are for the Krylov method, and none for a preconditioner.
  bool are_all_for_gmres() const;
  /// Throws an InputError on an option that PETSc has not read.
  void require_all_used() const;

  struct Database;
  const std::unique_ptr<Database> database;
  const PetscInput input;
};

/// One rank's rows of a sparse matrix. Rows and columns count over all ranks.
struct MatrixRows {
  std::size_t first = 0;
  std::size_t count = 0;
  std::vector<MatrixEntry<double>> entries;
  bool is_positive_definite = false;
};

/// A sparse matrix whose rows are spread over some ranks, all of which call its functions.
class SparseMatrix {
public:
  /// @p ranks and @p settings must outlive this object.
  SparseMatrix(const Communicator &ranks, const MatrixRows &rows, const PetscSettings &settings);
  ~SparseMatrix();

  /// Subtracts the matrix times @p x from @p y.
  void subtract_product(const double *x, double *y) const;
  /// Adds @p other, with each column times its entry of @p scales.
  void add_scaled(const SparseMatrix &other, const double *scales);

private:
  friend class Preconditioner;
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

/// An approximate inverse of a sparse matrix: a few sweeps of Gauss-Seidel where it is nearly
/// diagonal, and otherwise PETSc's LU or a cycle of hypre's multigrid.
class Preconditioner {
public:
  /// @p factors chooses LU over multigrid. @p settings must outlive this object.
  Preconditioner(const Communicator &ranks, const MatrixRows &rows, bool factors,
                 unsigned dimension, const PetscSettings &settings);
  /// The same for a @p matrix that is assembled. It never takes Gauss-Seidel.
  Preconditioner(const SparseMatrix &matrix, bool is_positive_definite, bool factors,
                 unsigned dimension);
  ~Preconditioner();

  /// Replaces @p x by the approximate inverse times x.
  void apply(double *x) const;

  /// Whether it was the first to read one of the user's options. It may then be a poor inverse.
  bool is_customized() const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

/// A vector whose values are all below this counts as 0, since it cannot be scaled to 1.
constexpr double least_scaled_value = 1e-290;

/// Restarts stall GMRES in thin media, so they come only where memory demands it.
constexpr unsigned gmres_restart = 100;
constexpr unsigned most_gmres_iterations = 2000;

/// The Euclidean norm of a vector that is spread over the @p ranks, all of which call this.
double norm_over(const Communicator &ranks, const std::vector<double> &values);

/// PETSc's GMRES for an operator that is given by its action.
class Gmres {
public:
  using Operator = std::function<void(const double *x, double *result)>;

  /// @p ranks and @p settings must outlive this object, and @p size is this rank's.
  Gmres(const Communicator &ranks, std::size_t size, const PetscSettings &settings);
  ~Gmres();

  /// Replaces the right-hand side @p x by the solution, and gives the number of iterations. Throws
  /// a RunError if the residual does not fall to @p tolerance times its first value.
  unsigned solve(const Operator &apply, double *x, double tolerance) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace MicroMacro::internal
