#pragma once

#include "driver/simulation.h"

namespace MicroMacro::internal {

/// What --check prints.
std::string check_report(const Discretization &discretization, const RunPlan &plan, bool has_goals,
                         double memory_bytes);

/// What a finished run prints.
std::string summary(const Results &results, const std::string &directory);

} // namespace MicroMacro::internal
