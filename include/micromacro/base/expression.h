#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace MicroMacro {

namespace internal {
class Formula;
} // namespace internal

/// A checked formula in up to three variables, in the syntax of deal.II's `FunctionParser`.
class Expression {
public:
  /// Parses @p text, in which `pi` and @p constants are known. Errors name @p parameter.
  Expression(const std::string &parameter, const std::string &text,
             const std::vector<std::string> &variables,
             const std::map<std::string, double> &constants = {});

  /// The value of the formula, with the variables in the constructor's order. Throws InputError if
  /// it is not finite. Thread-safe.
  double operator()(double first = 0, double second = 0, double third = 0) const;

  /// Whether the formula mentions this variable or constant.
  bool uses(const std::string &name) const;

private:
  friend class ParameterSection;

  explicit Expression(const internal::Formula &formula);

  std::shared_ptr<const internal::Formula> formula;
};

} // namespace MicroMacro
