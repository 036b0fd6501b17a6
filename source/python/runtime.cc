#include "python/runtime.h"

#include "machine/process_start.h"
#include "python/mpi_lifetime.h"

#include <cxxabi.h>

#include <csignal>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

namespace MicroMacro::internal::python {

namespace py = pybind11;

namespace {

std::atomic<bool> stop_requested = false;
/// Whether the script has ended during the work, which then must not call Python again.
std::atomic<bool> is_abandoned = false;
struct sigaction interpreters_action;
thread_local bool is_calling_back = false;

struct Runtime {
  std::timed_mutex turn;
  /// The thread that shuts the interpreter down, once the script has ended.
  std::atomic<std::thread::id> last_thread = std::thread::id();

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

void raise_signals()
{
  if (PyErr_CheckSignals() != 0)
    throw py::error_already_set();
}

/// Whether the script has ended, and has left this thread behind.
bool is_left_behind()
{
  const std::thread::id last = runtime().last_thread;
  return last != std::thread::id() && last != std::this_thread::get_id();
}

/// Python ends a daemon thread by unwinding its stack, which aborts the process at the first
/// destructor that needs the interpreter. Such a thread sleeps here instead.
[[noreturn]] void sleep_until_exit()
{
  while (true)
    std::this_thread::sleep_for(std::chrono::hours(1));
}

/// Runs @p work, which must not throw, without the interpreter's lock.
template <typename Work>
void without_interpreter(Work work)
{
  PyThreadState *const state = PyEval_SaveThread();
  work();
  try {
    PyEval_RestoreThread(state);
  } catch (const abi::__forced_unwind &) {
    sleep_until_exit();
  }
}

/// Waits until no other thread solves. Ctrl-C ends the wait with an exception.
std::unique_lock<std::timed_mutex> wait_for_turn()
{
  constexpr std::chrono::milliseconds between_signal_checks(50);
  std::unique_lock turn(runtime().turn, std::try_to_lock);
  while (!turn || is_left_behind()) {
    raise_signals();
    without_interpreter([&] {
      if (!is_left_behind()) {
        (void)turn.try_lock_for(between_signal_checks);
        return;
      }
      turn = {};
      sleep_until_exit();
    });
  }
  return turn;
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

} // namespace

void run_unlocked(const std::function<void(const Interrupt &)> &work)
{
  if (is_calling_back)
    throw RunError("a function that the solver calls cannot call the solver");
  auto turn = wait_for_turn();
  require_mpi_and_petsc();
  runtime().discarded.clear();
  stop_requested = false;

  std::exception_ptr error;
  {
    const InterruptHandler handler;
    without_interpreter([&] {
      try {
        const OneBlasThread same_rounding;
        work({&stop_requested});
      } catch (const std::exception &) {
        error = std::current_exception();
      }
      if (is_left_behind()) {
        turn.unlock();
        sleep_until_exit();
      }
    });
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
  if (is_abandoned)
    return false;
  const py::gil_scoped_acquire locked;
  if (runtime().raised)
    return false;
  is_calling_back = true;
  try {
    call();
  } catch (const abi::__forced_unwind &) {
    sleep_until_exit();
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
  // The work stops at its next step, unless a Python function keeps it.
  constexpr std::chrono::seconds longest_wait(5);
  runtime().last_thread = std::this_thread::get_id();
  is_abandoned = true;
  stop_requested = true;
  std::unique_lock turn(runtime().turn, std::defer_lock);
  without_interpreter([&] { (void)turn.try_lock_for(longest_wait); });
  is_abandoned = !turn;
  if (turn)
    runtime().discarded.clear();
  // An interactive session keeps its last exception too, but has gone on after it.
  const auto sys = py::module_::import("sys");
  record_script_end(py::hasattr(sys, "last_value") && !py::hasattr(sys, "ps1"), !turn);
}

} // namespace MicroMacro::internal::python
