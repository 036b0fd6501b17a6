#pragma once

#include <cstddef>
#include <functional>

namespace MicroMacro::internal {

/// Calls task(index, thread) for each index below n_tasks, on up to n_threads threads. Thread 0 is
/// the caller's. If tasks throw, the error of the lowest index is thrown.
void parallel_for(std::size_t n_tasks, unsigned n_threads,
                  const std::function<void(std::size_t, unsigned)> &task);

} // namespace MicroMacro::internal
