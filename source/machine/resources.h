#pragma once

#include <string>

namespace MicroMacro::internal {

/// The bytes that all processes of this job can still take together: the least of what the machine
/// and the control groups leave. Tests give another @p root for the kernel's files.
double shared_memory_left(const std::string &root = "/");

/// The bytes that this process alone can still take: no more than that, or than its own limits
/// leave.
double available_memory();

/// What this process can take if each of the ranks on its machine takes as much.
double memory_share(unsigned ranks_on_machine);

/// Throws an InputError on @p parameter if this process cannot take @p bytes, while the other ranks
/// of the machine take @p others.
void require_memory(const std::string &parameter, double bytes, const std::string &advice,
                    double others = 0);

/// Such as "1.5 GB".
std::string memory_text(double bytes);

/// The CPU quota of the control groups in cores, or infinity.
double core_quota(const std::string &root = "/");

} // namespace MicroMacro::internal
