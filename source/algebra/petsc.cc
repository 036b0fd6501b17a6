#include "algebra/petsc.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

std::string &last_message()
{
  static std::string message;
  return message;
}

/// The option databases that are on PETSc's stack. PETSc links the stack through the databases
/// themselves, so none may be on it twice.
std::vector<PetscOptions> &pushed_options()
{
  static std::vector<PetscOptions> stack;
  return stack;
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
  auto &stack = pushed_options();
  is_nested = std::find(stack.begin(), stack.end(), options) != stack.end();
  if (!is_nested) {
    check_petsc(PetscOptionsPush(options != nullptr ? options : no_options));
    stack.push_back(options != nullptr ? options : no_options);
  }
  check_petsc(PetscPushErrorHandler(remember_error, nullptr));
}

PetscScope::~PetscScope()
{
  PetscPopErrorHandler();
  if (!is_nested) {
    PetscOptionsPop();
    pushed_options().pop_back();
  }
  if (no_options != nullptr)
    PetscOptionsDestroy(&no_options);
}

void check_petsc(PetscErrorCode code)
{
  if (code != 0)
    throw RunError(concat("PETSc reports error ", static_cast<int>(code), ": ", last_message()));
}

PetscVector::PetscVector(std::size_t size, MPI_Comm ranks)
{
  const PetscScope scope;
  Vec created = nullptr;
  check_petsc(ranks == PETSC_COMM_SELF
                  ? VecCreateSeq(ranks, as_index(size), &created)
                  : VecCreateMPI(ranks, as_index(size), PETSC_DETERMINE, &created));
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

OwnedMatrix sparse_matrix(std::size_t size, const std::vector<MatrixEntry<double>> &entries,
                          const char *size_key, MPI_Comm ranks, std::size_t first)
{
  if (entries.size() + size > static_cast<std::size_t>(PETSC_MAX_INT))
    throw InputError(size_key, "the matrix has more entries than PETSc can index");
  std::vector<PetscInt> row_lengths(size, 1);
  std::vector<PetscInt> remote_lengths(size);
  for (const auto &entry : entries)
    if (const std::size_t row = entry.row - first; entry.column - first < size)
      row_lengths[row] = std::min(row_lengths[row] + 1, as_index(size));
    else
      ++remote_lengths[row];
  Mat matrix = nullptr;
  check_petsc(MatCreateAIJ(ranks, as_index(size), as_index(size), PETSC_DETERMINE, PETSC_DETERMINE,
                           0, row_lengths.data(), 0, remote_lengths.data(), &matrix));
  OwnedMatrix owner(matrix);
  for (PetscInt i = as_index(first); i < as_index(first + size); ++i)
    check_petsc(MatSetValue(matrix, i, i, 0., ADD_VALUES));
  for (const auto &entry : entries)
    check_petsc(
        MatSetValue(matrix, as_index(entry.row), as_index(entry.column), entry.value, ADD_VALUES));
  check_petsc(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check_petsc(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return owner;
}

void require_option_list(const PetscInput &input)
{
  if (!input.options.empty() && input.options[0] != '-')
    throw InputError(input.options_key,
                     in_quotes(input.options) + " does not begin with an -option");
}

std::vector<std::string> unused_options(PetscOptions options)
{
  PetscInt n_unused = 0;
  char **names = nullptr;
  char **values = nullptr;
  check_petsc(PetscOptionsLeftGet(options, &n_unused, &names, &values));
  std::vector<std::string> unused(names, names + n_unused);
  check_petsc(PetscOptionsLeftRestore(options, &n_unused, &names, &values));
  return unused;
}

void require_used(PetscOptions options, const char *options_key)
{
  if (const auto unused = unused_options(options); !unused.empty())
    throw InputError(options_key, "PETSc does not use the option " + in_quotes("-" + unused[0]));
}

} // namespace MicroMacro::internal
