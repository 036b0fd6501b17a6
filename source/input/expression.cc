#include <micromacro/base/expression.h>

#include "input/expression_syntax.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <deal.II/base/function_parser.h>

#include <cmath>
#include <iostream>

namespace MicroMacro {
using namespace internal;
namespace {

/// deal.II prints muparser's complaint to std::cerr before it throws.
class CapturedErrorStream {
public:
  CapturedErrorStream() : original(std::cerr.rdbuf(captured.rdbuf())) {}
  CapturedErrorStream(const CapturedErrorStream &) = delete;
  CapturedErrorStream &operator=(const CapturedErrorStream &) = delete;
  ~CapturedErrorStream() { std::cerr.rdbuf(original); }

  std::string message() const
  {
    const std::string line = split(captured.str(), '\n').front();
    const auto begin = line.find('<');
    return begin == std::string::npos ? "it is malformed"
                                      : line.substr(begin + 1, line.size() - begin - 2);
  }

private:
  std::ostringstream captured;
  std::streambuf *original;
};

} // namespace

struct Expression::Implementation {
  std::string parameter;
  std::string text;
  std::vector<std::string> variables;
  std::set<std::string> names_used;
  dealii::FunctionParser<3> parser;
};

Expression::Expression(const std::string &parameter, const std::string &text,
                       const std::vector<std::string> &variables,
                       const std::map<std::string, double> &constants)
{
  if (variables.size() > 3)
    throw InputError(parameter, "an expression has at most three variables");
  auto known = constants;
  known["pi"] = dealii::numbers::PI;
  for (const auto &variable : variables)
    known.erase(variable);
  auto names = variables;
  for (const auto &constant : known)
    names.push_back(constant.first);
  const auto checked = check_expression(parameter, text, names);

  std::map<std::string, double> used;
  for (const auto &name : checked.names_used)
    if (known.count(name) != 0)
      used[name] = known[name];
  auto coordinates = variables;
  while (coordinates.size() < 3)
    coordinates.push_back(concat("micromacro_unused_", coordinates.size()));

  auto parsed = std::make_shared<Implementation>();
  parsed->parameter = parameter;
  parsed->text = text;
  parsed->variables = variables;
  parsed->names_used = checked.names_used;
  const CapturedErrorStream errors;
  try {
    parsed->parser.initialize(join(coordinates, ","), checked.text, used);
    // muparser finds most faults only at the first evaluation.
    parsed->parser.value({});
  } catch (const std::exception &) {
    throw InputError(parameter, in_quotes(text) + " does not parse: " + errors.message());
  }
  implementation = parsed;
}

double Expression::operator()(double first, double second, double third) const
{
  const dealii::Point<3> point(first, second, third);
  const double value = implementation->parser.value(point);
  if (std::isfinite(value))
    return value;
  std::string where;
  for (unsigned i = 0; i < implementation->variables.size(); ++i)
    if (uses(implementation->variables[i]))
      where += concat(where.empty() ? " at " : ", ", implementation->variables[i], " = ", point[i]);
  throw InputError(implementation->parameter,
                   in_quotes(implementation->text) + " is not finite" + where);
}

bool Expression::uses(const std::string &name) const
{
  return implementation->names_used.count(name) != 0;
}

} // namespace MicroMacro
