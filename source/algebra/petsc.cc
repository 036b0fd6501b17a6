#include "algebra/petsc.h"

#include "base/text.h"
#include "machine/resources.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>
#include <numeric>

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
  const PetscInt count = as_index(size);
  resize_on_huge_pages(storage, size);
  Vec created = nullptr;
  check_petsc(
      ranks == PETSC_COMM_SELF
          ? VecCreateSeqWithArray(ranks, 1, count, storage.data(), &created)
          : VecCreateMPIWithArray(ranks, 1, count, PETSC_DETERMINE, storage.data(), &created));
  vector.reset(created);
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

namespace {

/// The rows of a sparse matrix, each with its diagonal, and with sorted columns that do not repeat.
struct CompressedRows {
  CompressedRows(std::size_t size, const std::vector<MatrixEntry<double>> &entries,
                 std::size_t first)
  {
    std::vector<PetscInt> ends(size + 1);
    for (const auto &entry : entries)
      ++ends[entry.row - first + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<PetscInt> by_row(entries.size());
    for (std::size_t k = 0; k < entries.size(); ++k)
      by_row[ends[entries[k].row - first]++] = as_index(k);

    std::vector<std::pair<PetscInt, double>> row;
    for (std::size_t i = 0, next = 0; i < size; ++i) {
      row = {{as_index(first + i), 0.}};
      for (; as_index(next) < ends[i]; ++next) {
        const auto &entry = entries[by_row[next]];
        const std::pair<PetscInt, double> start(as_index(entry.column), -HUGE_VAL);
        auto place = std::lower_bound(row.begin(), row.end(), start);
        if (place == row.end() || place->first != start.first)
          place = row.emplace(place, start.first, 0.);
        place->second += entry.value;
      }
      for (const auto &[column, value] : row) {
        columns.push_back(column);
        values.push_back(value);
      }
      starts.push_back(as_index(columns.size()));
    }
  }

  std::vector<PetscInt> starts = {0};
  std::vector<PetscInt> columns;
  std::vector<double> values;
};

} // namespace

OwnedMatrix sparse_matrix(std::size_t size, const std::vector<MatrixEntry<double>> &entries,
                          const char *size_key, MPI_Comm ranks, std::size_t first)
{
  if (entries.size() + size > static_cast<std::size_t>(PETSC_MAX_INT))
    throw InputError(size_key, "the matrix has more entries than PETSc can index");
  const CompressedRows rows(size, entries, first);
  Mat matrix = nullptr;
  check_petsc(MatCreate(ranks, &matrix));
  OwnedMatrix owner(matrix);
  check_petsc(
      MatSetSizes(matrix, as_index(size), as_index(size), PETSC_DETERMINE, PETSC_DETERMINE));
  check_petsc(MatSetType(matrix, MATAIJ));
  // PETSc ignores the one of these two that is not for this number of ranks.
  for (const auto fill : {MatSeqAIJSetPreallocationCSR, MatMPIAIJSetPreallocationCSR})
    check_petsc(fill(matrix, rows.starts.data(), rows.columns.data(), rows.values.data()));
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
