// What only a program may do: start MPI, catch signals, and change the environment.

#include "program/program.h"

#include <deal.II/base/mpi.h>

#include <dlfcn.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <optional>

namespace {

std::atomic<bool> stop_requested = false;

void catch_signals()
{
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

/// Alone, Open MPI would start a daemon and probe for networks, which takes longer than many runs.
void shorten_lone_start()
{
  for (const char *launcher : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"})
    if (std::getenv(launcher) != nullptr)
      return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Isolated processes would share one session directory, and delete it under each other.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
}

/// A threaded BLAS rounds differently for each number of cores, and its matrices here are small.
void keep_blas_on_one_thread()
{
  if (void *set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(set_threads)(1);
}

} // namespace

int main(int argc, char **argv)
{
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  // A limit on the size of files then fails like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  // --check has nothing to save, so a signal may end it at once.
  const bool saves = std::find(arguments.begin(), arguments.end(), "--check") == arguments.end();
  if (saves)
    catch_signals();

  std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi;
  // PETSc would read our options as its own.
  int n_petsc_arguments = 1;
  const auto start_mpi = [&] {
    if (mpi)
      return;
    shorten_lone_start();
    keep_blas_on_one_thread();
    mpi.emplace(n_petsc_arguments, argv, 1);
    // Starting PETSc has put SIGTERM back to its default.
    if (saves)
      catch_signals();
  };
  return MicroMacro::internal::run_program(arguments, start_mpi, {&stop_requested});
}
