#include <micromacro/base/error.h>

namespace MicroMacro {
namespace {

std::string as_prefix(const std::string &text)
{
  return text.empty() ? text : text + ": ";
}

} // namespace

InputError::InputError(const std::string &parameter, const std::string &cause,
                       const std::string &place)
    : std::runtime_error(as_prefix(place) + as_prefix(parameter) + cause),
      parameter_path(parameter), cause_text(cause), place_text(place)
{
}

} // namespace MicroMacro
