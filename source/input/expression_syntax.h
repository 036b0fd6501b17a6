#pragma once

#include <set>
#include <string>
#include <vector>

namespace MicroMacro::internal {

struct CheckedExpression {
  /// In the spelling that muparser reads.
  std::string text;
  std::set<std::string> names_used;
};

/// Refuses what muparser would misread, and respells what it would refuse without need.
CheckedExpression check_expression(const std::string &parameter, const std::string &text,
                                   const std::vector<std::string> &known_names);

bool is_function_name(const std::string &name);

} // namespace MicroMacro::internal
