#pragma once

#include <string>
#include <vector>

namespace MicroMacro::internal {

/// A number, a name, a text in double quotes, an operator, a parenthesis or a comma.
struct Token {
  enum class Kind { number, name, quoted, symbol, end };

  Kind kind = Kind::end;
  /// Operators have one spelling each: `^`, `&` and `|`.
  std::string text;
  double number = 0;
};

/// The tokens of a formula, followed by one of the kind `end`. Throws an InputError on
/// @p parameter.
std::vector<Token> tokenize(const std::string &parameter, const std::string &text);

} // namespace MicroMacro::internal
