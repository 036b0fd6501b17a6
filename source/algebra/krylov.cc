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
};

namespace {

/// A fault of PETSc's in reading options is the user's, if there are any.
template <typename Work>
void configure(const PetscSettings &settings, Work work)
{
  const PetscScope scope(settings.database->options.get());
  try {
    work();
  } catch (const RunError &error) {
    if (settings.is_empty())
      throw;
    throw InputError(options_key, error.what());
  }
}

} // namespace

PetscSettings::PetscSettings(const std::string &text)
    : database(std::make_unique<Database>()), text(text)
{
  require_option_list(text);
  const PetscScope scope;
  PetscOptions options = nullptr;
  check_petsc(PetscOptionsCreate(&options));
  database->options.reset(options);
  configure(*this, [&] { check_petsc(PetscOptionsInsertString(options, text.c_str())); });
}

PetscSettings::~PetscSettings() = default;

void PetscSettings::require_all_used() const
{
  if (!is_empty())
    require_used(database->options.get());
}

struct Preconditioner::Implementation {
  std::size_t size;
  PetscOptions options;
  PetscVector in{size};
  PetscVector out{size};
  OwnedMatrix matrix = nullptr;
  PetscOwner<PC, PCDestroy> pc = nullptr;
};

Preconditioner::Preconditioner(std::size_t size, const std::vector<MatrixEntry<double>> &entries,
                               bool factors, unsigned dimension, const PetscSettings &settings)
    : implementation(new Implementation{size, settings.database->options.get()})
{
  configure(settings, [&] {
    implementation->matrix = sparse_matrix(size, entries);
    PC pc = nullptr;
    check_petsc(PCCreate(PETSC_COMM_SELF, &pc));
    implementation->pc.reset(pc);
    check_petsc(PCSetOperators(pc, implementation->matrix.get(), implementation->matrix.get()));
#ifdef PETSC_HAVE_HYPRE
    check_petsc(PCSetType(pc, factors ? PCLU : PCHYPRE));
#else
    check_petsc(PCSetType(pc, factors ? PCLU : PCGAMG));
#endif
    check_petsc(PCFactorSetZeroPivot(pc, 0.));
    if (!factors && dimension > 2 && settings.is_empty())
      check_petsc(PetscOptionsSetValue(implementation->options,
                                       "-pc_hypre_boomeramg_strong_threshold", "0.5"));
    check_petsc(PCSetFromOptions(pc));
    check_petsc(PCSetUp(pc));
  });
}

Preconditioner::~Preconditioner() = default;

void Preconditioner::apply(double *x) const
{
  Implementation &self = *implementation;
  const PetscScope scope(self.options);
  std::copy_n(x, self.size, self.in.borrow());
  self.in.restore();
  check_petsc(PCApply(self.pc.get(), self.in.handle(), self.out.handle()));
  std::copy_n(self.out.borrow(), self.size, x);
  self.out.restore();
}

struct Gmres::Implementation {
  /// No exception may pass through PETSc.
  static PetscErrorCode multiply(Mat matrix, Vec x, Vec result)
  {
    Implementation *self = nullptr;
    const double *in = nullptr;
    double *out = nullptr;
    if (MatShellGetContext(matrix, &self) != 0 || VecGetArrayRead(x, &in) != 0 ||
        VecGetArray(result, &out) != 0)
      return PETSC_ERR_LIB;
    try {
      (*self->apply)(in, out);
    } catch (...) {
      self->error = std::current_exception();
      std::fill_n(out, self->size, NAN);
    }
    VecRestoreArrayRead(x, &in);
    return VecRestoreArray(result, &out);
  }

  std::size_t size;
  PetscOptions options;
  PetscVector right_hand_side{size};
  PetscVector solution{size};
  OwnedMatrix matrix = nullptr;
  PetscOwner<KSP, KSPDestroy> ksp = nullptr;
  const Operator *apply = nullptr;
  std::exception_ptr error = nullptr;
  bool has_own_tolerance = false;
};

Gmres::Gmres(std::size_t size, const PetscSettings &settings)
    : implementation(new Implementation{size, settings.database->options.get()})
{
  configure(settings, [&] {
    Mat matrix = nullptr;
    check_petsc(MatCreateShell(PETSC_COMM_SELF, as_index(size), as_index(size), as_index(size),
                               as_index(size), implementation.get(), &matrix));
    implementation->matrix.reset(matrix);
    check_petsc(MatShellSetOperation(matrix, MATOP_MULT,
                                     reinterpret_cast<void (*)()>(Implementation::multiply)));
    KSP ksp = nullptr;
    check_petsc(KSPCreate(PETSC_COMM_SELF, &ksp));
    implementation->ksp.reset(ksp);
    check_petsc(KSPSetOperators(ksp, matrix, matrix));
    // The operator holds its own preconditioner, which the options with -pc_ are for.
    PC pc = nullptr;
    check_petsc(KSPGetPC(ksp, &pc));
    check_petsc(PCSetType(pc, PCNONE));
    check_petsc(PCSetOptionsPrefix(pc, "micromacro_outer_"));
    check_petsc(KSPSetType(ksp, KSPGMRES));
    check_petsc(KSPGMRESSetRestart(ksp, 100));
    check_petsc(KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
    check_petsc(KSPSetTolerances(ksp, PETSC_DEFAULT, 0., PETSC_DEFAULT, 2000));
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
  std::copy_n(x, self.size, self.right_hand_side.borrow());
  self.right_hand_side.restore();
  if (!self.has_own_tolerance)
    check_petsc(
        KSPSetTolerances(self.ksp.get(), tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  const PetscErrorCode code =
      KSPSolve(self.ksp.get(), self.right_hand_side.handle(), self.solution.handle());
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
  std::copy_n(self.solution.borrow(), self.size, x);
  self.solution.restore();
  return static_cast<unsigned>(iterations);
}

} // namespace MicroMacro::internal
