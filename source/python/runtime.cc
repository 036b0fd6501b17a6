#include "python/runtime.h"

#include "machine/process_start.h"

#include <petscsys.h>

#include <csignal>
#include <mutex>
#include <optional>
#include <vector>

namespace MicroMacro::internal::python {

namespace py = pybind11;

namespace {

std::atomic<bool> stop_requested = false;
struct sigaction interpreters_action;
thread_local bool is_calling_back = false;

struct Runtime {
  std::timed_mutex turn;
  bool started_mpi = false;
  bool started_petsc = false;

  // These two belong to whoever has the interpreter's lock.
  std::exception_ptr raised;
  std::vector<std::shared_ptr<void>> discarded;
};

/// It is never destroyed, since threads may outlive the interpreter.
Runtime &runtime()
{
  static auto *const instance = new Runtime;
  return *instance;
}

void start_petsc()
{
  int has_started = 0;
  int has_ended = 0;
  MPI_Initialized(&has_started);
  MPI_Finalized(&has_ended);
  if (has_ended != 0)
    throw RunError("MPI has ended, so nothing more can be solved in this process");
  if (has_started == 0) {
    const SingleProcessStart quick_start;
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    runtime().started_mpi = true;
  }
  if (PetscInitializeCalled == PETSC_TRUE)
    return;
  // Some ranks may never solve anything, and the signals are the interpreter's.
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  PetscOptionsSetValue(nullptr, "-no_signal_handler", "true");
  if (PetscInitializeNoArguments() != 0)
    throw RunError("PETSc does not start");
  runtime().started_petsc = true;
}

/// While it lives, Ctrl-C stops the work and then reaches the interpreter as usual.
class InterruptHandler {
public:
  InterruptHandler()
  {
    const auto threading = py::module_::import("threading");
    sigaction(SIGINT, nullptr, &interpreters_action);
    is_installed = threading.attr("current_thread")().is(threading.attr("main_thread")()) &&
                   interpreters_action.sa_handler != SIG_DFL &&
                   interpreters_action.sa_handler != SIG_IGN &&
                   (interpreters_action.sa_flags & SA_SIGINFO) == 0;
    struct sigaction action = interpreters_action;
    action.sa_handler = [](int number) {
      stop_requested = true;
      interpreters_action.sa_handler(number);
    };
    if (is_installed)
      sigaction(SIGINT, &action, nullptr);
  }
  InterruptHandler(const InterruptHandler &) = delete;
  InterruptHandler &operator=(const InterruptHandler &) = delete;
  ~InterruptHandler()
  {
    if (is_installed)
      sigaction(SIGINT, &interpreters_action, nullptr);
  }

private:
  bool is_installed = false;
};

void raise_signals()
{
  if (PyErr_CheckSignals() != 0)
    throw py::error_already_set();
}

} // namespace

void run_unlocked(const std::function<void(const Interrupt &)> &work)
{
  if (is_calling_back)
    throw RunError("a function that the solver calls cannot call the solver");
  std::unique_lock turn(runtime().turn, std::try_to_lock);
  while (!turn) {
    raise_signals();
    const py::gil_scoped_release released;
    (void)turn.try_lock_for(std::chrono::milliseconds(50));
  }
  start_petsc();
  runtime().discarded.clear();
  stop_requested = false;

  std::exception_ptr error;
  try {
    const InterruptHandler handler;
    const py::gil_scoped_release released;
    work({&stop_requested});
  } catch (const std::exception &) {
    error = std::current_exception();
  }
  if (runtime().raised)
    std::rethrow_exception(std::exchange(runtime().raised, nullptr));
  turn.unlock();
  raise_signals();
  if (error)
    std::rethrow_exception(error);
}

bool call_back(const std::function<void()> &call)
{
  const py::gil_scoped_acquire locked;
  if (runtime().raised)
    return false;
  is_calling_back = true;
  try {
    call();
  } catch (const std::exception &) {
    runtime().raised = std::current_exception();
    stop_requested = true;
  }
  is_calling_back = false;
  return !runtime().raised;
}

void discard(std::shared_ptr<void> object)
{
  runtime().discarded.push_back(std::move(object));
  if (is_calling_back)
    return;
  if (const std::unique_lock turn(runtime().turn, std::try_to_lock); turn)
    runtime().discarded.clear();
}

void finish()
{
  // A thread that still solves must not lose PETSc under its feet.
  const std::unique_lock turn(runtime().turn, std::try_to_lock);
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (!turn || has_ended != 0)
    return;
  runtime().discarded.clear();
  if (runtime().started_petsc)
    PetscFinalize();
  if (runtime().started_mpi)
    MPI_Finalize();
}

} // namespace MicroMacro::internal::python
