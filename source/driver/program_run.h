#pragma once

#include "machine/communicator.h"
#include "machine/interrupt.h"
#include "program/command_line.h"
#include "program/console.h"
#include "input/parameter_table.h"

namespace MicroMacro::internal {

/// From parameters to the output directory, or as far as --check goes. All ranks call it, and all
/// throw the same error; Interrupted comes after the checkpoint is saved.
void run_parameters(const ParameterTable &parameters, const CommandLine &command,
                    const Communicator &communicator, const Interrupt &interrupt, Console &console);

} // namespace MicroMacro::internal
