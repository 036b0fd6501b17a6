#include "machine/parallel_for.h"

#include <algorithm>
#include <chrono>
#include <system_error>
#include <utility>

namespace MicroMacro::internal {

Workers::Workers(unsigned n_threads)
{
  for (unsigned thread = 1; thread < n_threads; ++thread) {
    try {
      helpers.emplace_back(&Workers::serve, this, thread);
    } catch (const std::system_error &) {
      // The threads that did start take over the tasks.
      break;
    }
  }
}

Workers::~Workers()
{
  present = nullptr;
  ++n_loops;
  wake_all();
  for (auto &helper : helpers)
    helper.join();
}

void Workers::run(std::size_t count, const Task &task)
{
  present = &task;
  first_failure = n_tasks = count;
  next = 0;
  n_busy = helpers.size();
  ++n_loops;
  wake_all();
  take_tasks(0);
  wait_until([this] { return n_busy == 0; });
  if (error)
    std::rethrow_exception(std::exchange(error, nullptr));
}

void Workers::for_ranges(std::size_t count,
                         const std::function<void(std::size_t, std::size_t)> &work)
{
  constexpr std::size_t least_for_threads = 256;
  // With several ranges each, a thread that is held up does not delay the others.
  constexpr std::size_t ranges_per_thread = 8;
  if (size() == 1 || count < least_for_threads)
    return work(0, count);
  const std::size_t n_ranges = ranges_per_thread * size();
  run(n_ranges, [&](std::size_t range, unsigned /*thread*/) {
    work(range * count / n_ranges, (range + 1) * count / n_ranges);
  });
}

void Workers::serve(unsigned thread)
{
  for (std::size_t n_served = 0; true; ++n_served) {
    wait_until([&] { return n_loops > n_served; });
    if (present == nullptr)
      return;
    take_tasks(thread);
    if (--n_busy == 0)
      wake_all();
  }
}

void Workers::take_tasks(unsigned thread)
{
  for (std::size_t index = next++; index < n_tasks; index = next++) {
    try {
      (*present)(index, thread);
    } catch (...) {
      next = n_tasks;
      const std::lock_guard lock(mutex);
      if (index < first_failure) {
        first_failure = index;
        error = std::current_exception();
      }
    }
  }
}

void Workers::wait_until(const std::function<bool()> &is_over)
{
  if (is_over())
    return;
  const auto bedtime = std::chrono::steady_clock::now() + std::chrono::milliseconds(5);
  while (!is_over() && std::chrono::steady_clock::now() < bedtime)
    std::this_thread::yield();
  std::unique_lock lock(mutex);
  change.wait(lock, is_over);
}

void Workers::wake_all()
{
  const std::lock_guard lock(mutex);
  change.notify_all();
}

void parallel_for(std::size_t n_tasks, unsigned n_threads, const Task &task)
{
  Workers(static_cast<unsigned>(std::min<std::size_t>(n_threads, n_tasks))).run(n_tasks, task);
}

} // namespace MicroMacro::internal
