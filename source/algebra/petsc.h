#pragma once

#include "algebra/matrix.h"
#include "algebra/petsc_input.h"

#include <petscmat.h>

#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>

namespace MicroMacro::internal {

static_assert(std::is_same_v<PetscScalar, double>, "micromacro needs PETSc with real doubles");

/// While this object lives, PETSc returns its errors without printing them. It sees only
/// @p options, or none: neither the host's options nor those of another solver.
class PetscScope {
public:
  explicit PetscScope(PetscOptions options = nullptr);
  PetscScope(const PetscScope &) = delete;
  PetscScope &operator=(const PetscScope &) = delete;
  ~PetscScope();

private:
  PetscOptions no_options = nullptr;
  bool is_nested = false;
};

/// Throws a RunError with PETSc's message, unless @p code is 0.
void check_petsc(PetscErrorCode code);

template <typename Handle, PetscErrorCode (*destroy)(Handle *)>
struct PetscDeleter {
  void operator()(Handle handle) const
  {
    if (PetscFinalizeCalled == PETSC_FALSE)
      destroy(&handle);
  }
};

template <typename Handle, PetscErrorCode (*destroy)(Handle *)>
using PetscOwner = std::unique_ptr<std::remove_pointer_t<Handle>, PetscDeleter<Handle, destroy>>;

using OwnedMatrix = PetscOwner<Mat, MatDestroy>;

inline PetscInt as_index(std::size_t index)
{
  return static_cast<PetscInt>(index);
}

/// A sparse matrix of which this rank has the @p size rows from @p first on. The rows and columns
/// of the @p entries count over all ranks. Throws an InputError on @p size_key if it is too large.
OwnedMatrix sparse_matrix(std::size_t size, const std::vector<MatrixEntry<double>> &entries,
                          const char *size_key, MPI_Comm ranks = PETSC_COMM_SELF,
                          std::size_t first = 0);

/// Throws an InputError unless the options are empty or begin with an option's name.
void require_option_list(const PetscInput &input);
/// The names of the options that PETSc has not read yet, without their dash.
std::vector<std::string> unused_options(PetscOptions options);
/// Throws an InputError on @p options_key if there are any such options.
void require_used(PetscOptions options, const char *options_key);

/// A PETSc vector with @p size entries on this rank. deal.II's wrapper would force a host to one
/// thread.
class PetscVector {
public:
  explicit PetscVector(std::size_t size, MPI_Comm ranks = PETSC_COMM_SELF);

  Vec handle() const { return vector.get(); }

  /// Borrows the array. Call restore() before PETSc uses the vector again.
  double *borrow();
  void restore();

private:
  std::vector<double> storage;
  PetscOwner<Vec, VecDestroy> vector;
  double *array = nullptr;
};

} // namespace MicroMacro::internal
