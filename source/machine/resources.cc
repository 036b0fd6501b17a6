#include "machine/resources.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <memory>

namespace MicroMacro::internal {
namespace {

/// The word that follows @p label in one of the kernel's files. Without a label, the first word.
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

/// The directories of this process's cgroup and of its ancestors, in version 2 and in the hierarchy
/// of @p controller in version 1.
std::vector<std::filesystem::path> cgroup_directories(const std::filesystem::path &root,
                                                      const std::string &controller)
{
  const auto mount = root / "sys/fs/cgroup";
  std::vector<std::filesystem::path> directories = {mount, mount / controller};
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {
    const auto fields = split(line, ':');
    const auto slash = line.find('/');
    if (fields.size() < 3 || slash == std::string::npos)
      continue;
    const auto controllers = split(fields[1], ',');
    if (!fields[1].empty() && std::count(controllers.begin(), controllers.end(), controller) == 0)
      continue;
    auto directory = fields[1].empty() ? mount : mount / controller;
    for (const auto &part : std::filesystem::path(line.substr(slash + 1)))
      directories.push_back(directory /= part);
  }
  return directories;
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

double shared_memory_left(const std::string &root)
{
  double bytes = 1024 * number_in(root + "/proc/meminfo", "MemAvailable:", HUGE_VAL);
  for (const auto &directory : cgroup_directories(root, "memory"))
    bytes = std::min({bytes,
                      number_in(directory / "memory.max", "", HUGE_VAL) -
                          number_in(directory / "memory.stat", "anon", 0),
                      number_in(directory / "memory.limit_in_bytes", "", HUGE_VAL) -
                          number_in(directory / "memory.stat", "total_rss", 0)});
  return std::max(bytes, 0.);
}

double available_memory()
{
  return std::max(0., std::min({shared_memory_left(), left_under_limit(RLIMIT_AS, "VmSize:"),
                                left_under_limit(RLIMIT_DATA, "VmData:")}));
}

double memory_share(unsigned ranks_on_machine)
{
  return std::min(available_memory(), shared_memory_left() / ranks_on_machine);
}

void require_memory(const std::string &parameter, double bytes, const std::string &advice,
                    double others)
{
  const auto require = [&](double needed, double available) {
    if (needed > available)
      throw InputError(parameter, "the run needs about " + memory_text(needed) +
                                      " of memory, and " + memory_text(available) +
                                      " are available; " + advice);
  };
  if (others > 0)
    require(bytes + others, shared_memory_left());
  require(bytes, available_memory());
}

void resize_on_huge_pages(std::vector<double> &values, std::size_t size)
{
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  values.reserve(size);
  void *first = values.data();
  std::size_t bytes = size * sizeof(double);
  // This is only advice, so a failure does no harm.
  if (std::align(huge_page, huge_page, first, bytes) != nullptr)
    madvise(first, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  values.resize(size);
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

double core_quota(const std::string &root)
{
  double cores = HUGE_VAL;
  for (const auto &directory : cgroup_directories(root, "cpu")) {
    const std::string quota = word_in(directory / "cpu.max");
    if (const auto microseconds = parse_double(quota))
      cores = std::min(cores, *microseconds / number_in(directory / "cpu.max", quota, 1e5));
    if (const double microseconds = number_in(directory / "cpu.cfs_quota_us", "", -1);
        microseconds > 0)
      cores = std::min(cores, microseconds / number_in(directory / "cpu.cfs_period_us", "", 1e5));
  }
  return cores;
}

} // namespace MicroMacro::internal
