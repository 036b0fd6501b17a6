#pragma once

#include "output/results.h"

namespace MicroMacro::internal {

/// What --check prints.
std::string check_report(const Job &job, const RunFacts &facts, double memory_bytes);

/// What a finished run prints.
std::string summary(const Results &results, const std::string &directory);

} // namespace MicroMacro::internal
