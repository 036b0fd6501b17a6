#pragma once

#include "machine/interrupt.h"

#include <functional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// Runs the whole program, and returns its exit status. It calls @p start_mpi before it needs MPI.
int run_program(const std::vector<std::string> &arguments, const std::function<void()> &start_mpi,
                const Interrupt &interrupt);

} // namespace MicroMacro::internal
