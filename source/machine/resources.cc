#include "machine/resources.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iomanip>

namespace MicroMacro::internal {
namespace {

/// The word after the word @p label in a file of the kernel's, or its first word.
std::string word_in(const std::filesystem::path &path, const std::string &label = "")
{
  std::ifstream file(path);
  std::string word;
  while (word != label && file >> word) {
  }
  return file >> word ? word : "";
}

double number_in(const std::filesystem::path &path, const std::string &label, double otherwise)
{
  return parse_double(word_in(path, label)).value_or(otherwise);
}

/// The directories of this process's control group (version 2) and of its ancestors.
std::vector<std::filesystem::path> control_groups()
{
  std::vector<std::filesystem::path> groups = {"/sys/fs/cgroup"};
  std::ifstream file("/proc/self/cgroup");
  for (std::string line; std::getline(file, line);)
    if (starts_with(line, "0::/"))
      for (const auto &part : std::filesystem::path(line.substr(4)))
        groups.push_back(groups.back() / part);
  return groups;
}

double left_under_limit(decltype(RLIMIT_AS) resource, const std::string &usage_label)
{
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return HUGE_VAL;
  return static_cast<double>(limit.rlim_cur) -
         1024 * number_in("/proc/self/status", usage_label, 0);
}

} // namespace

double available_memory()
{
  double bytes =
      std::min({1024 * number_in("/proc/meminfo", "MemAvailable:", HUGE_VAL),
                left_under_limit(RLIMIT_AS, "VmSize:"), left_under_limit(RLIMIT_DATA, "VmData:"),
                number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", HUGE_VAL)});
  for (const auto &group : control_groups())
    bytes = std::min(bytes, number_in(group / "memory.max", "", HUGE_VAL) -
                                number_in(group / "memory.stat", "anon", 0));
  return std::max(bytes, 0.);
}

void require_memory(const std::string &parameter, double bytes, const std::string &advice)
{
  const double available = available_memory();
  if (bytes > available)
    throw InputError(parameter, "the run needs about " + memory_text(bytes) + " of memory, and " +
                                    memory_text(available) + " are available; " + advice);
}

std::string memory_text(double bytes)
{
  const char *unit = "kB";
  bytes /= 1e3;
  for (const char *larger : {"MB", "GB", "TB", "PB"})
    if (bytes >= 999.5) {
      bytes /= 1e3;
      unit = larger;
    }
  return concat(std::setprecision(3), bytes, ' ', unit);
}

double core_quota()
{
  double cores = HUGE_VAL;
  for (const auto &group : control_groups()) {
    const std::string quota = word_in(group / "cpu.max");
    if (const auto microseconds = parse_double(quota))
      cores = std::min(cores, *microseconds / number_in(group / "cpu.max", quota, 1e5));
  }
  return cores;
}

} // namespace MicroMacro::internal
