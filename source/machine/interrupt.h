#pragma once

#include <micromacro/base/error.h>

#include <atomic>

namespace MicroMacro::internal {

/// Lets a signal handler stop long loops, which call poll(). Without a flag, nothing stops them.
struct Interrupt {
  void poll() const
  {
    if (flag != nullptr && flag->load(std::memory_order_relaxed))
      throw Interrupted();
  }

  const std::atomic<bool> *flag = nullptr;
};

} // namespace MicroMacro::internal
