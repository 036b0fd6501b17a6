#include "python/mpi_lifetime.h"

#include "machine/process_start.h"

#include <micromacro/base/error.h>

#include <Python.h>
#include <petscsys.h>

#include <cstdlib>

namespace MicroMacro::internal::python {

namespace {

bool has_arranged_end = false;
bool started_petsc = false;
bool ended_by_exception = false;
bool is_still_solving = false;

bool has_mpi_ended()
{
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0;
}

int thread_level()
{
  int level = MPI_THREAD_SINGLE;
  MPI_Query_thread(&level);
  return level;
}

bool has_other_ranks()
{
  int n_ranks = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
  return n_ranks > 1;
}

/// Runs when the interpreter has shut down, and before mpi4py ends MPI.
void end_petsc()
{
  if (has_mpi_ended())
    return;
  if (ended_by_exception && has_other_ranks())
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  if (started_petsc && !is_still_solving)
    PetscFinalize();
}

/// MPI_Finalize waits for all ranks. A rank that fails skips it, so that the launcher ends the job.
void end_mpi(int exit_status, void * /*argument*/)
{
  if (!has_mpi_ended() && !is_still_solving && (exit_status == 0 || !has_other_ranks()))
    MPI_Finalize();
}

void start_mpi()
{
  const SingleProcessStart quick_start;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  on_exit(end_mpi, nullptr);
}

void start_petsc()
{
  // Some ranks may never solve anything, and the signals are the interpreter's.
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  PetscOptionsSetValue(nullptr, "-no_signal_handler", "true");
  if (PetscInitializeNoArguments() != 0)
    throw RunError("PETSc does not start");
  started_petsc = true;
}

} // namespace

void require_mpi_and_petsc()
{
  if (has_mpi_ended())
    throw RunError("MPI has ended, so nothing more can be solved in this process");
  int has_started = 0;
  MPI_Initialized(&has_started);
  if (has_started == 0)
    start_mpi();
  int is_main_thread = 0;
  MPI_Is_thread_main(&is_main_thread);
  if (is_main_thread == 0 && thread_level() < MPI_THREAD_SERIALIZED)
    throw RunError("MPI was started for calls from its main thread only; solve on that thread, or "
                   "set mpi4py.rc.thread_level to 'serialized' or 'multiple'");
  if (PetscInitializeCalled == PETSC_FALSE)
    start_petsc();
  if (!has_arranged_end)
    Py_AtExit(end_petsc);
  has_arranged_end = true;
}

bool mpi_allows_threads()
{
  return thread_level() >= MPI_THREAD_FUNNELED;
}

void record_script_end(bool by_exception, bool is_solving)
{
  ended_by_exception = by_exception;
  is_still_solving = is_solving;
}

} // namespace MicroMacro::internal::python
