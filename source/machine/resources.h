#pragma once

#include <string>
#include <vector>

namespace MicroMacro::internal {

/// The bytes that all processes of this job can still take together: the least of what the machine
/// and Linux's cgroups leave. Tests give another @p root for the kernel's files.
double shared_memory_left(const std::string &root = "/");

/// The bytes that this process alone can still take: shared_memory_left(), or less if its own
/// resource limits say so.
double available_memory();

/// The bytes that this process can take if each rank on its machine takes as many.
double memory_share(unsigned ranks_on_machine);

/// Throws an InputError on @p parameter if this process cannot take @p bytes, while the other ranks
/// of the machine take @p others bytes.
void require_memory(const std::string &parameter, double bytes, const std::string &advice,
                    double others = 0);

/// Resizes an empty array, on huge pages if Linux has them. Those spare most of the page faults,
/// and of the misses in the table of pages when a large array is read out of order.
void resize_on_huge_pages(std::vector<double> &values, std::size_t size);

/// A size for a message, such as "1.5 GB".
std::string memory_text(double bytes);

/// The CPU quota of this process's cgroups in cores, or infinity.
double core_quota(const std::string &root = "/");

} // namespace MicroMacro::internal
