#include "input/assignments.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/text_file.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {

std::string read_parameter_text(const std::string &path, const std::string &place)
{
  const std::string parameter = place.empty() ? "" : "include";
  try {
    return decode_text(read_bytes(path, limits::parameter_file_bytes, parameter), path, parameter);
  } catch (const InputError &error) {
    throw InputError(parameter, error.cause(), place);
  }
}

std::vector<Assignment> read_assignments(const std::string &path)
{
  const std::string text = read_parameter_text(path);
  std::vector<Assignment> assignments;
  if (!trim(text).empty())
    assignments = ends_with(lowercase(path), ".json")  ? parse_json(text, path)
                  : ends_with(lowercase(path), ".xml") ? parse_xml(text, path)
                                                       : parse_prm(text, path);
  if (assignments.empty())
    throw InputError("", "the file is empty: it sets no parameter", path);
  return assignments;
}

Assignment parse_set_option(const std::string &option)
{
  const auto equals = option.find('=');
  if (equals == std::string::npos)
    throw InputError("", in_quotes(option) + " is not of the form Subsection/Key=value", "--set");
  return {split(option.substr(0, equals), '/'), {option.substr(equals + 1)}, "--set", ""};
}

} // namespace MicroMacro::internal
