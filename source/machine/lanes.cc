#include "machine/lanes.h"

#include "input/lists.h"

#include <micromacro/base/error.h>

#include <array>
#include <cstdlib>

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

} // namespace MicroMacro::internal
