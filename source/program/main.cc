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

/// Those that are ignored now, as SIGHUP is under nohup.
sigset_t ignored_signals()
{
  sigset_t ignored;
  sigemptyset(&ignored);
  for (const int number : {SIGHUP, SIGQUIT, SIGPIPE, SIGURG, SIGUSR1, SIGUSR2}) {
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN)
      sigaddset(&ignored, number);
  }
  return ignored;
}

void set_signals(const sigset_t &ignored, bool saves)
{
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGHUP})
    if (saves)
      sigaction(number, &action, nullptr);
  for (int number = 1; number < NSIG; ++number)
    if (sigismember(&ignored, number) == 1)
      std::signal(number, SIG_IGN);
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
  const sigset_t ignored = ignored_signals();
  set_signals(ignored, saves);

  std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi;
  // PETSc would read our options as its own.
  int n_petsc_arguments = 1;
  const auto start_mpi = [&] {
    if (mpi)
      return;
    shorten_lone_start();
    keep_blas_on_one_thread();
    // Starting PETSc resets the handlers, so signals wait until ours are back.
    sigset_t held = ignored;
    sigset_t before;
    sigaddset(&held, SIGTERM);
    sigaddset(&held, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &held, &before);
    mpi.emplace(n_petsc_arguments, argv, 1);
    set_signals(ignored, saves);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
  };
  return MicroMacro::internal::run_program(arguments, start_mpi, {&stop_requested});
}
