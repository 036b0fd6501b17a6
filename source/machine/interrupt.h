#pragma once

#include <atomic>
#include <exception>

namespace MicroMacro::internal {

struct Interrupted : std::exception {
  const char *what() const noexcept override { return "interrupted"; }
};

/// Lets a signal handler stop long loops. Without a flag it never does.
struct Interrupt {
  void poll() const
  {
    if (flag != nullptr && flag->load(std::memory_order_relaxed))
      throw Interrupted();
  }

  const std::atomic<bool> *flag = nullptr;
};

} // namespace MicroMacro::internal
