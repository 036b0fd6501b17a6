#include "algebra/krylov.h"

#include "algebra/petsc.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <petscksp.h>

#include <algorithm>
#include <utility>

namespace MicroMacro::internal {

struct PetscSettings::Database {
  PetscOwner<PetscOptions, PetscOptionsDestroy> options;
  /// The names of the user's options, in lower case.
  std::vector<std::string> names;
};

namespace {

/// Runs @p work, in which PETSc reads the options. If the user gave any, a failure is an
/// InputError.
template <typename Work>
void configure(const PetscSettings &settings, Work work)
{
  const PetscScope scope(settings.database->options.get());
  try {
    work();
  } catch (const RunError &error) {
    if (settings.is_empty())
      throw;
    throw InputError(settings.input.options_key, error.what());
  }
}

/// The communicator for a PETSc object with @p size entries on this rank. This throws on all ranks
/// if one has failed, since PETSc would wait for it.
MPI_Comm checked_communicator(const Communicator &ranks, std::size_t size, const char *size_key)
{
  if (ranks.sum(static_cast<double>(size)) > PETSC_MAX_INT)
    throw InputError(size_key, "the system has more unknowns than this build of PETSc can index");
  return ranks.size() == 1 ? PETSC_COMM_SELF : ranks.handle();
}

/// The order of the rows that keeps Cholesky's factors smallest.
#ifdef PETSC_HAVE_SUITESPARSE
const MatOrderingType least_fill = MATORDERINGAMD;
#else
const MatOrderingType least_fill = MATORDERINGND;
#endif

/// Whether the rest of each row is small beside its diagonal, as it is after a short step.
bool is_nearly_diagonal(const Communicator &ranks, const MatrixRows &rows)
{
  std::vector<double> margins(rows.count);
  for (const auto &[row, column, value] : rows.entries)
    margins[row - rows.first] += row == column ? 0.5 * value : -std::abs(value);
  return !ranks.any(
      std::any_of(margins.begin(), margins.end(), [](double margin) { return margin <= 0; }));
}

} // namespace

/// A PETSc matrix with an input and an output vector, through which plain arrays reach it.
struct PetscOperands {
  PetscOperands(const Communicator &ranks, std::size_t size, const PetscSettings &settings)
      : handle(checked_communicator(ranks, size, settings.input.size_key)), size(size),
        options(settings.database->options.get())
  {
  }

  void load(const double *x)
  {
    std::copy_n(x, size, in.borrow());
    in.restore();
  }

  void unload(double *x)
  {
    std::copy_n(out.borrow(), size, x);
    out.restore();
  }

  MPI_Comm handle;
  std::size_t size;
  PetscOptions options;
  PetscVector in{size, handle};
  PetscVector out{size, handle};
  OwnedMatrix matrix = nullptr;
};

PetscSettings::PetscSettings(const PetscInput &input)
    : database(std::make_unique<Database>()), input(input)
{
  require_option_list(input);
  const PetscScope scope;
  PetscOptions options = nullptr;
  check_petsc(PetscOptionsCreate(&options));
  database->options.reset(options);
  configure(*this, [&] { check_petsc(PetscOptionsInsertString(options, input.options.c_str())); });
  for (const std::string &name : unused_options(options))
    database->names.push_back(lowercase(name));
}

PetscSettings::~PetscSettings() = default;

bool PetscSettings::has_option(const std::string &start) const
{
  return std::any_of(database->names.begin(), database->names.end(),
                     [&](const std::string &name) { return starts_with(name, start); });
}

bool PetscSettings::are_all_for_gmres() const
{
  return std::all_of(database->names.begin(), database->names.end(),
                     [](const std::string &name) { return starts_with(name, "ksp_"); });
}

void PetscSettings::require_all_used() const
{
  if (!is_empty())
    require_used(database->options.get(), input.options_key);
}

struct SparseMatrix::Implementation : PetscOperands {
  Implementation(const Communicator &ranks, std::size_t size, const PetscSettings &settings)
      : PetscOperands(ranks, size, settings), ranks(ranks), settings(settings)
  {
  }

  const Communicator &ranks;
  const PetscSettings &settings;
};

SparseMatrix::SparseMatrix(const Communicator &ranks, const MatrixRows &rows,
                           const PetscSettings &settings)
    : implementation(std::make_unique<Implementation>(ranks, rows.count, settings))
{
  const PetscScope scope(implementation->options);
  implementation->matrix = sparse_matrix(rows.count, rows.entries, settings.input.size_key,
                                         implementation->handle, rows.first);
}

SparseMatrix::~SparseMatrix() = default;

void SparseMatrix::subtract_product(const double *x, double *y) const
{
  Implementation &self = *implementation;
  const PetscScope scope(self.options);
  self.load(x);
  check_petsc(MatMult(self.matrix.get(), self.in.handle(), self.out.handle()));
  std::transform(y, y + self.size, self.out.borrow(), y, std::minus<>());
  self.out.restore();
}

void SparseMatrix::add_scaled(const SparseMatrix &other, const double *scales)
{
  Implementation &self = *implementation;
  const PetscScope scope(self.options);
  Mat copy = nullptr;
  check_petsc(MatDuplicate(other.implementation->matrix.get(), MAT_COPY_VALUES, &copy));
  const OwnedMatrix scaled(copy);
  self.load(scales);
  check_petsc(MatDiagonalScale(copy, nullptr, self.in.handle()));
  check_petsc(MatAXPY(self.matrix.get(), 1, copy, DIFFERENT_NONZERO_PATTERN));
}

struct Preconditioner::Implementation : PetscOperands {
  using PetscOperands::PetscOperands;

  /// Sets up the method of this @p type on the matrix, or multigrid if it is null.
  void set_up(PCType type, unsigned dimension, const PetscSettings &settings)
  {
#ifdef PETSC_HAVE_HYPRE
    const PCType multigrid = PCHYPRE;
#else
    const PCType multigrid = PCGAMG;
#endif
    PC made = nullptr;
    check_petsc(PCCreate(handle, &made));
    pc.reset(made);
    check_petsc(PCSetOperators(made, matrix.get(), matrix.get()));
    check_petsc(PCSetType(made, type != nullptr ? type : multigrid));
    if (has_symmetric_pattern)
      check_petsc(PCFactorSetMatOrderingType(made, least_fill));
    check_petsc(PCSORSetIterations(made, 2, 1));
    check_petsc(PCFactorSetZeroPivot(made, 0.));
    const std::size_t n_unused = unused_options(options).size();
    // hypre's default threshold of 0.25 suits two dimensions, and its manual advises 0.5 for three.
    const std::string threshold = "-pc_hypre_boomeramg_strong_threshold";
    const bool sets_threshold = dimension > 2 && !settings.has_option(threshold.substr(1));
    if (sets_threshold)
      check_petsc(PetscOptionsSetValue(options, threshold.c_str(), "0.5"));
    check_petsc(PCSetFromOptions(made));
    check_petsc(PCSetUp(made));
    if (sets_threshold)
      check_petsc(PetscOptionsClearValue(options, threshold.c_str()));
    is_customized = unused_options(options).size() < n_unused;
  }

  PetscOwner<PC, PCDestroy> pc = nullptr;
  bool has_symmetric_pattern = false;
  bool is_customized = false;
};

Preconditioner::Preconditioner(const Communicator &ranks, const MatrixRows &rows, bool factors,
                               unsigned dimension, const PetscSettings &settings)
    : implementation(std::make_unique<Implementation>(ranks, rows.count, settings))
{
  const bool relaxes = !settings.has_option("pc_") && is_nearly_diagonal(ranks, rows);
  configure(settings, [&] {
    implementation->matrix = sparse_matrix(rows.count, rows.entries, settings.input.size_key,
                                           implementation->handle, rows.first);
    implementation->has_symmetric_pattern = rows.is_positive_definite;
    const PCType direct = rows.is_positive_definite ? PCCHOLESKY : PCLU;
    implementation->set_up(relaxes ? PCSOR : factors ? direct : nullptr, dimension, settings);
  });
}

Preconditioner::Preconditioner(const SparseMatrix &matrix, bool is_positive_definite, bool factors,
                               unsigned dimension)
{
  const SparseMatrix::Implementation &given = *matrix.implementation;
  implementation = std::make_unique<Implementation>(given.ranks, given.size, given.settings);
  configure(given.settings, [&] {
    check_petsc(PetscObjectReference(reinterpret_cast<PetscObject>(given.matrix.get())));
    implementation->matrix.reset(given.matrix.get());
    implementation->has_symmetric_pattern = true;
    const PCType direct = is_positive_definite ? PCCHOLESKY : PCLU;
    implementation->set_up(factors ? direct : nullptr, dimension, given.settings);
  });
}

Preconditioner::~Preconditioner() = default;

bool Preconditioner::is_customized() const
{
  return implementation->is_customized;
}

void Preconditioner::apply(double *x) const
{
  Implementation &self = *implementation;
  const PetscScope scope(self.options);
  self.load(x);
  check_petsc(PCApply(self.pc.get(), self.in.handle(), self.out.handle()));
  self.unload(x);
}

double norm_over(const Communicator &ranks, const std::vector<double> &values)
{
  // The values are scaled, since their squares may leave the range of a double.
  double largest = 0;
  for (const double value : values)
    largest = std::max(largest, std::abs(value));
  largest = ranks.maximum(largest);
  const double scale = largest < least_scaled_value ? 0 : 1 / largest;
  double sum = 0;
  for (const double value : values)
    sum += (scale * value) * (scale * value);
  return largest * std::sqrt(ranks.sum(sum));
}

struct Gmres::Implementation : PetscOperands {
  using PetscOperands::PetscOperands;

  /// PETSc's callback for a product. No exception may pass through PETSc, so one is kept for later.
  static PetscErrorCode multiply(Mat matrix, Vec x, Vec result)
  {
    Implementation *self = nullptr;
    const double *in = nullptr;
    double *out = nullptr;
    if (MatShellGetContext(matrix, &self) != 0 || VecGetArrayRead(x, &in) != 0 ||
        VecGetArray(result, &out) != 0)
      return PETSC_ERR_LIB;
    try {
      self->ranks->together([&] { (*self->apply)(in, out); });
    } catch (...) {
      self->error = std::current_exception();
      std::fill_n(out, self->size, NAN);
    }
    VecRestoreArrayRead(x, &in);
    return VecRestoreArray(result, &out);
  }

  const Communicator *ranks = nullptr;
  PetscOwner<KSP, KSPDestroy> ksp = nullptr;
  const Operator *apply = nullptr;
  std::exception_ptr error = nullptr;
  bool has_own_tolerance = false;
};

Gmres::Gmres(const Communicator &ranks, std::size_t size, const PetscSettings &settings)
    : implementation(std::make_unique<Implementation>(ranks, size, settings))
{
  implementation->ranks = &ranks;
  configure(settings, [&] {
    Mat matrix = nullptr;
    check_petsc(MatCreateShell(implementation->handle, as_index(size), as_index(size),
                               PETSC_DETERMINE, PETSC_DETERMINE, implementation.get(), &matrix));
    implementation->matrix.reset(matrix);
    check_petsc(MatShellSetOperation(matrix, MATOP_MULT,
                                     reinterpret_cast<void (*)()>(Implementation::multiply)));
    KSP ksp = nullptr;
    check_petsc(KSPCreate(implementation->handle, &ksp));
    implementation->ksp.reset(ksp);
    check_petsc(KSPSetOperators(ksp, matrix, matrix));
    // The operator holds its own preconditioner, which the options with -pc_ are for.
    PC pc = nullptr;
    check_petsc(KSPGetPC(ksp, &pc));
    check_petsc(PCSetType(pc, PCNONE));
    check_petsc(PCSetOptionsPrefix(pc, "micromacro_outer_"));
    check_petsc(KSPSetType(ksp, KSPGMRES));
    check_petsc(KSPGMRESSetRestart(ksp, gmres_restart));
    check_petsc(KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
    check_petsc(KSPSetTolerances(ksp, PETSC_DEFAULT, 0., PETSC_DEFAULT, most_gmres_iterations));
    check_petsc(KSPSetFromOptions(ksp));
    PetscBool is_set = PETSC_FALSE;
    check_petsc(PetscOptionsHasName(implementation->options, nullptr, "-ksp_rtol", &is_set));
    implementation->has_own_tolerance = is_set == PETSC_TRUE;
  });
}

Gmres::~Gmres() = default;

unsigned Gmres::solve(const Operator &apply, double *x, double tolerance) const
{
  Implementation &self = *implementation;
  const PetscScope scope(self.options);
  self.apply = &apply;
  self.load(x);
  self.ranks->check();
  if (!self.has_own_tolerance)
    check_petsc(
        KSPSetTolerances(self.ksp.get(), tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  const PetscErrorCode code = KSPSolve(self.ksp.get(), self.in.handle(), self.out.handle());
  if (self.error)
    std::rethrow_exception(std::exchange(self.error, nullptr));
  check_petsc(code);

  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscInt iterations = 0;
  check_petsc(KSPGetConvergedReason(self.ksp.get(), &reason));
  check_petsc(KSPGetIterationNumber(self.ksp.get(), &iterations));
  if (reason < 0)
    throw RunError(concat("GMRES ended with ", KSPConvergedReasons[reason], " after ", iterations,
                          " iterations"));
  self.unload(x);
  return static_cast<unsigned>(iterations);
}

} // namespace MicroMacro::internal
