#pragma once

// How the solver and the interpreter take turns.

#include "machine/interrupt.h"

#include <pybind11/pybind11.h>

#include <functional>
#include <memory>

namespace MicroMacro::internal::python {

/// Runs @p work without the interpreter's lock, and one at a time, since PETSc is not thread-safe.
/// Ctrl-C sets the interrupt. What a Python function raised meanwhile is raised again here.
void run_unlocked(const std::function<void(const Interrupt &)> &work);

/// Runs @p call with the interpreter's lock, from any thread of such work. If the call raises, the
/// work is interrupted, and this returns false.
bool call_back(const std::function<void()> &call);

/// Frees an object that holds PETSc objects, as soon as no work is running.
void discard(std::shared_ptr<void> object);

/// Stops the work of daemon threads, and waits for it. Call this when the script has ended.
void finish();

} // namespace MicroMacro::internal::python
