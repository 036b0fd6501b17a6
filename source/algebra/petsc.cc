#include "algebra/petsc.h"

#include "base/text.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {
namespace {

std::string &last_message()
{
  static std::string message;
  return message;
}

PetscErrorCode remember_error(MPI_Comm /*communicator*/, int /*line*/, const char * /*function*/,
                              const char * /*file*/, PetscErrorCode code, PetscErrorType type,
                              const char *message, void * /*context*/)
{
  if (type == PETSC_ERROR_INITIAL)
    last_message() = message != nullptr ? split(message, '\n').front() : "";
  return code;
}

} // namespace

PetscScope::PetscScope(PetscOptions options)
{
  if (PetscInitializeCalled == PETSC_FALSE || PetscFinalizeCalled == PETSC_TRUE)
    throw RunError("PETSc is not running: create a dealii::Utilities::MPI::MPI_InitFinalize "
                   "object first");
  if (options == nullptr)
    check_petsc(PetscOptionsCreate(&no_options));
  check_petsc(PetscOptionsPush(options != nullptr ? options : no_options));
  check_petsc(PetscPushErrorHandler(remember_error, nullptr));
}

PetscScope::~PetscScope()
{
  PetscPopErrorHandler();
  PetscOptionsPop();
  if (no_options != nullptr)
    PetscOptionsDestroy(&no_options);
}

void check_petsc(PetscErrorCode code)
{
  if (code != 0)
    throw RunError(concat("PETSc reports error ", static_cast<int>(code), ": ", last_message()));
}

PetscVector::PetscVector(std::size_t size)
{
  const PetscScope scope;
  Vec created = nullptr;
  check_petsc(VecCreateSeq(PETSC_COMM_SELF, static_cast<PetscInt>(size), &created));
  vector.reset(created);
  check_petsc(VecZeroEntries(created));
}

double *PetscVector::borrow()
{
  check_petsc(VecGetArray(handle(), &array));
  return array;
}

void PetscVector::restore()
{
  VecRestoreArray(handle(), &array);
}

} // namespace MicroMacro::internal
