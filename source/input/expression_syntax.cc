#include "input/expression_syntax.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> &function_names()
{
  static const auto names =
      split("sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh log2 log10 log ln "
            "exp sqrt sign rint abs min max sum avg if int ceil floor cot csc sec pow erfc erf",
            ' ');
  return names;
}

bool is_among(const std::string &name, const std::vector<std::string> &names)
{
  return std::find(names.begin(), names.end(), name) != names.end();
}

class Checker {
public:
  Checker(const std::string &parameter, const std::string &text,
          const std::vector<std::string> &known_names)
      : parameter(parameter), text(trim(plain_symbols(text))), known_names(known_names)
  {
  }

  CheckedExpression check()
  {
    if (text.empty())
      throw InputError(parameter, "the value is empty");
    if (text.size() > limits::expression_length)
      fail(concat("the length is past the limit of ", limits::expression_length, " characters"));
    while (position < text.size()) {
      if (peek() == ' ')
        skip_blanks();
      else if (is_digit(peek()) || peek() == '.')
        read_number();
      else if (is_letter(peek()))
        read_name();
      else
        read_symbol();
    }
    if (groups.size() > 1)
      fail("a '(' is never closed");
    return result;
  }

private:
  /// What stands between a pair of parentheses.
  struct Group {
    std::string function;
    bool has_comparison = false;
  };

  [[noreturn]] void fail(const std::string &cause) const
  {
    throw InputError(parameter, "in " + in_quotes(text) + ", " + cause);
  }

  char peek(std::size_t ahead = 0) const
  {
    return position + ahead < text.size() ? text[position + ahead] : '\0';
  }

  bool accept(std::string_view symbol)
  {
    const bool found = text.compare(position, symbol.size(), symbol) == 0;
    position += found ? symbol.size() : 0;
    return found;
  }

  template <typename Predicate>
  std::string take_while(Predicate belongs)
  {
    const std::size_t begin = position;
    while (belongs(peek()))
      ++position;
    return text.substr(begin, position - begin);
  }

  void skip_blanks()
  {
    take_while([](char c) { return c == ' '; });
  }

  void begin_operand(const std::string &operand)
  {
    if (after_operand)
      fail("an operator such as '*' is missing before " + in_quotes(operand));
    after_operand = true;
  }

  void read_number()
  {
    std::string number = take_while([](char c) { return is_digit(c) || c == '.'; });
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if (std::string_view("eEdD").find(peek()) != std::string_view::npos &&
        is_digit(peek(1 + sign))) {
      number += text.substr(position, 1 + sign);
      position += 1 + sign;
      number += take_while(is_digit);
    }
    const auto value = parse_double(number);
    if (!value)
      fail(in_quotes(number) + " is not a finite number in double precision");
    begin_operand(number);
    result.text += exact_text(*value);
  }

  void read_name()
  {
    const std::string name = take_while([](char c) { return is_letter(c) || is_digit(c); });
    begin_operand(name);
    skip_blanks();
    if (name == "rand" || name == "rand_seed")
      fail(name + "() would not be reproducible; describe randomness in subsection Noise");
    if (is_among(name, known_names)) {
      result.names_used.insert(name);
      result.text += name;
    } else if (accept("(")) {
      if (!is_function_name(name))
        fail("the function " + in_quotes(name) + " is unknown" +
             suggestion(name, function_names()));
      open_group(name);
    } else if (is_function_name(name)) {
      fail("the function " + in_quotes(name) + " needs its argument in parentheses");
    } else {
      fail("the variable " + in_quotes(name) + " is unknown (known here: " +
           join(known_names, ", ") + ")" + suggestion(name, known_names));
    }
  }

  void open_group(const std::string &function)
  {
    if (groups.size() > limits::nesting)
      fail(concat("the nesting of parentheses is past the limit of ", limits::nesting));
    groups.push_back({function});
    // FunctionParser has erfc alone.
    result.text += function == "erf" ? "(1-erfc(" : function + "(";
    after_operand = false;
  }

  void close_group()
  {
    if (groups.size() == 1)
      fail("a ')' has no '('");
    result.text += groups.back().function == "erf" ? "))" : ")";
    groups.pop_back();
    after_operand = true;
  }

  void read_symbol()
  {
    if (accept("(")) {
      begin_operand("(");
      open_group("");
    } else if (accept(")")) {
      close_group();
    } else {
      result.text += read_operator();
      after_operand = false;
    }
  }

  std::string read_operator()
  {
    Group &group = groups.back();
    if (accept("**"))
      return "^";
    for (const char *comparison : {"<=", ">=", "==", "!=", "<", ">"})
      if (accept(comparison)) {
        if (group.has_comparison)
          fail("comparisons do not chain; write a < x && x < b");
        group.has_comparison = true;
        return comparison;
      }
    if (peek() == '=')
      fail("'=' would assign; write '==' to compare");
    if (peek() == ',' &&
        !is_among(group.function, {"if", "pow", "atan2", "min", "max", "sum", "avg"}))
      fail("a comma is out of place; for a decimal comma write a point, as in 0.5");
    // deal.II defines '&' and '|', and they hide muparser's own '&&' and '||'.
    for (const char logical : {'&', '|'})
      if (accept(std::string(2, logical)) || accept(std::string(1, logical))) {
        group.has_comparison = false;
        return {logical};
      }
    for (const char *separator : {",", "?", ":"})
      if (accept(separator)) {
        group.has_comparison = false;
        return separator;
      }
    for (const char *arithmetic : {"+", "-", "*", "/", "^"})
      if (accept(arithmetic))
        return arithmetic;
    fail("the character at " + in_quotes(text.substr(position)) + " has no meaning");
  }

  const std::string &parameter;
  const std::string text;
  const std::vector<std::string> &known_names;
  std::size_t position = 0;
  bool after_operand = false;
  std::vector<Group> groups{1};
  CheckedExpression result;
};

} // namespace

bool is_function_name(const std::string &name)
{
  return is_among(name, function_names());
}

CheckedExpression check_expression(const std::string &parameter, const std::string &text,
                                   const std::vector<std::string> &known_names)
{
  return Checker(parameter, text, known_names).check();
}

} // namespace MicroMacro::internal
