#include "machine/lanes.h"

#include "base/lists.h"

#include <link.h>
#include <micromacro/base/error.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>

namespace MicroMacro::internal {
namespace {

constexpr std::array<const char *, 3> names = {"portable", "avx2", "avx512"};

InstructionSet best_supported()
{
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    return InstructionSet::avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return InstructionSet::avx2;
#endif
  return InstructionSet::portable;
}

InstructionSet choose()
{
  const char *const variable = "MICROMACRO_INSTRUCTION_SET";
  const char *const requested = std::getenv(variable);
  if (requested == nullptr || *requested == '\0')
    return best_supported();
  const auto set =
      static_cast<InstructionSet>(find_choice(variable, requested, {names.begin(), names.end()}));
  if (set > best_supported())
    throw InputError(variable, std::string("this processor does not have ") + name_of(set));
  return set;
}

int touch_if_sleef(dl_phdr_info *library, std::size_t /*size*/, void * /*data*/)
{
  if (std::strstr(library->dlpi_name, "libsleef") == nullptr)
    return 0;
  const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  for (std::size_t k = 0; k < library->dlpi_phnum; ++k) {
    const auto &segment = library->dlpi_phdr[k];
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_R) == 0)
      continue;
    const std::uintptr_t begin = library->dlpi_addr + segment.p_vaddr;
    for (std::uintptr_t at = begin; at < begin + segment.p_filesz; at += page - at % page)
      *reinterpret_cast<const volatile char *>(at); // NOLINT(performance-no-int-to-ptr)
  }
  return 0;
}

} // namespace

InstructionSet active_instruction_set()
{
  static const InstructionSet set = choose();
  return set;
}

const char *name_of(InstructionSet set)
{
  return names.at(static_cast<std::size_t>(set));
}

void touch_vector_math_pages()
{
  dl_iterate_phdr(touch_if_sleef, nullptr);
}

std::vector<Lanes> in_all_lanes(const std::vector<double> &values)
{
  std::vector<Lanes> lanes(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    std::fill_n(lanes[k].values, n_lanes, values[k]);
  return lanes;
}

} // namespace MicroMacro::internal
