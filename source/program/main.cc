// What only a program may do: start MPI, catch signals, and change the environment.

#include "machine/process_start.h"
#include "program/program.h"

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <csignal>
#include <optional>

namespace {

std::atomic<bool> stop_requested = false;

/// The signals that are ignored now, as SIGHUP is under nohup.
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

  const MicroMacro::internal::OneBlasThread same_rounding;
  std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi;
  // PETSc would read our options as its own.
  int n_petsc_arguments = 1;
  const auto start_mpi = [&] {
    if (mpi)
      return;
    const MicroMacro::internal::SingleProcessStart quick_start;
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
