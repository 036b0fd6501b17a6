#include "machine/parallel_for.h"

#include <atomic>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace MicroMacro::internal {

void parallel_for(std::size_t n_tasks, unsigned n_threads,
                  const std::function<void(std::size_t, unsigned)> &task)
{
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::size_t first_failure = n_tasks;
  std::exception_ptr error;
  const auto work = [&](unsigned thread) {
    for (std::size_t index = next++; index < n_tasks; index = next++) {
      try {
        task(index, thread);
      } catch (...) {
        next = n_tasks;
        const std::lock_guard lock(mutex);
        if (index < first_failure) {
          first_failure = index;
          error = std::current_exception();
        }
      }
    }
  };

  std::vector<std::thread> helpers;
  for (unsigned thread = 1; thread < n_threads && thread < n_tasks; ++thread) {
    try {
      helpers.emplace_back(work, thread);
    } catch (const std::system_error &) {
      // The threads that did start take over the tasks.
      break;
    }
  }
  work(0);
  for (auto &helper : helpers)
    helper.join();
  if (error)
    std::rethrow_exception(error);
}

} // namespace MicroMacro::internal
