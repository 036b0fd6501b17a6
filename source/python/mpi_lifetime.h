#pragma once

// Starts and ends MPI and PETSc in a Python process, where mpi4py may have started MPI already.

namespace MicroMacro::internal::python {

/// Starts what is not running yet, and arranges its end. Throws a RunError if MPI has ended, or if
/// its thread level forbids calls from this thread.
void require_mpi_and_petsc();

/// Whether MPI's thread level lets the process have threads beside the one that calls MPI.
bool mpi_allows_threads();

/// Tells the end of MPI how the script ended. After an exception, the other ranks are stopped,
/// since they may wait for this one. While a thread still solves, PETSc and MPI are left running.
void record_script_end(bool by_exception, bool is_solving);

} // namespace MicroMacro::internal::python
