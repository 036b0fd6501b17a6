#include "expression/constants.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "expression/formula.h"

#include <micromacro/base/error.h>
#include <micromacro/base/expression.h>

#include <algorithm>
#include <set>

namespace MicroMacro::internal {
bool is_reserved(const std::string &name, unsigned dimension)
{
  static const std::set<std::string> always = {"x",  "y",       "v",    "w",        "t",
                                               "pi", "epsilon", "rand", "rand_seed"};
  static const std::set<std::string> in_space = {"z", "vx", "vy", "vz", "material"};
  return always.count(name) != 0 || is_function_name(name) ||
         (dimension > 1 && in_space.count(name) != 0);
}

void check_name(const std::string &parameter, const std::string &name)
{
  const auto is_allowed = [](char c) { return is_letter(c) || is_digit(c); };
  if (name.empty() || name.size() > 64 || is_digit(name[0]) ||
      !std::all_of(name.begin(), name.end(), is_allowed))
    throw InputError(
        parameter,
        in_quotes(name) +
            " is not a name: use up to 64 ASCII letters, digits and '_', with a letter first");
  if (is_reserved(name))
    throw InputError(parameter, "the name " + in_quotes(name) + " already has a meaning");
}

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
    check_name(parameter, name);
    if (known.count(name) != 0)
      throw InputError(parameter, in_quotes(name) + " is defined twice");
    known[name] = overrides.count(name) != 0 ? overrides.at(name) : value();
  }
  return known;
}

} // namespace MicroMacro::internal
