#pragma once

#include <string>

namespace MicroMacro::internal {

/// The bytes that this process can still take: the least of what the machine, its control group
/// and its resource limits leave.
double available_memory();

/// Throws an InputError on @p parameter if @p bytes are more than available_memory().
void require_memory(const std::string &parameter, double bytes, const std::string &advice);

/// Such as "1.5 GB".
std::string memory_text(double bytes);

/// The CPU quota of the control group in cores, or infinity.
double core_quota();

} // namespace MicroMacro::internal
