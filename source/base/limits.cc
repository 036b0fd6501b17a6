#include "base/limits.h"

#include "base/text.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal::limits {

void require_range(const std::string &parameter, std::uint64_t value, std::uint64_t lowest,
                   std::uint64_t highest)
{
  if (value < lowest)
    throw InputError(parameter, concat(value, " is too small: the least is ", lowest));
  if (value > highest)
    throw InputError(parameter, concat(value, " is past the limit of ", highest));
}

} // namespace MicroMacro::internal::limits
