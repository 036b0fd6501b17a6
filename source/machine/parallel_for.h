#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace MicroMacro::internal {

using Task = std::function<void(std::size_t index, unsigned thread)>;

/// A pool of threads for many short loops. The threads keep spinning for a moment after each loop,
/// since waking one can take longer than a loop.
class Workers {
public:
  explicit Workers(unsigned n_threads);
  Workers(const Workers &) = delete;
  Workers &operator=(const Workers &) = delete;
  ~Workers();

  std::size_t size() const { return helpers.size() + 1; }

  /// Calls @p task for each index below @p count. Thread 0 is the caller's. If tasks throw, the
  /// error of the lowest index is thrown.
  void run(std::size_t count, const Task &task);
  /// Calls @p work on ranges that together make [0, count). A short loop stays on the caller's
  /// thread.
  void for_ranges(std::size_t count,
                  const std::function<void(std::size_t first, std::size_t end)> &work);

private:
  void serve(unsigned thread);
  void take_tasks(unsigned thread);
  void wait_until(const std::function<bool()> &is_over);
  void wake_all();

  std::vector<std::thread> helpers;
  std::mutex mutex;
  std::condition_variable change;
  std::atomic<std::size_t> n_loops = 0;
  std::atomic<std::size_t> n_busy = 0;

  // The state of the loop that is running. A null task tells the helpers to end.
  const Task *present = nullptr;
  std::size_t n_tasks = 0;
  std::atomic<std::size_t> next = 0;
  std::size_t first_failure = 0;
  std::exception_ptr error;
};

/// Runs one loop as Workers::run() does, on up to @p n_threads new threads.
void parallel_for(std::size_t n_tasks, unsigned n_threads, const Task &task);

} // namespace MicroMacro::internal
