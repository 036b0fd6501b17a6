#include "input/constants.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/formula.h"

#include <micromacro/base/error.h>
#include <micromacro/base/expression.h>

#include <algorithm>
#include <set>

namespace MicroMacro::internal {
namespace {

void check_name(const std::string &parameter, const std::string &name, const Constants &known)
{
  const auto is_allowed = [](char c) { return is_letter(c) || is_digit(c); };
  if (name.empty() || name.size() > 64 || is_digit(name[0]) ||
      !std::all_of(name.begin(), name.end(), is_allowed))
    throw InputError(parameter, in_quotes(name) + " is not a name: use up to 64 ASCII letters, "
                                                  "digits and '_', with a letter first");
  static const std::set<std::string> reserved = {"x",  "y",       "v",    "w",        "t",
                                                 "pi", "epsilon", "rand", "rand_seed"};
  if (reserved.count(name) != 0 || is_function_name(name))
    throw InputError(parameter, "the name " + in_quotes(name) + " already has a meaning");
  if (known.count(name) != 0)
    throw InputError(parameter, in_quotes(name) + " is defined twice");
}

} // namespace

Constants define_constants(const std::string &parameter, const std::string &definitions,
                           Constants known, const Constants &overrides)
{
  const auto items = split_list(parameter, definitions, ',');
  limits::require_range(parameter, items.size(), 0, limits::constants);
  for (const auto &item : items) {
    const auto equals = item.find('=');
    if (equals == std::string::npos)
      throw InputError(parameter,
                       in_quotes(item) + " is not of the form name=value" +
                           (is_digit(item[0]) ? "; for a decimal comma write a point" : ""));
    const std::string name = trim(item.substr(0, equals));
    const Expression value(parameter, item.substr(equals + 1), {}, known);
    // Files written for deal.II's ParsedFunction often define pi.
    if (name == "pi" && std::abs(value() - 3.141592653589793) < 1e-12)
      continue;
    check_name(parameter, name, known);
    known[name] = overrides.count(name) != 0 ? overrides.at(name) : value();
  }
  return known;
}

} // namespace MicroMacro::internal
