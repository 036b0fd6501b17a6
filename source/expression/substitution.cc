// Makes new formulas from others, by putting one into another.

#include "expression/formula.h"

#include <algorithm>

namespace MicroMacro::internal {

class FormulaRewriter {
public:
  using Instruction = Formula::Instruction;
  using Kind = Instruction::Kind;
  using Program = std::vector<Instruction>;

  /// The result keeps the parameter and the text of @p first.
  explicit FormulaRewriter(const Formula &first) : result(first) {}

  /// Appends the instructions of a @p formula. @p replaces may append something else for one.
  void append(const Formula &formula,
              const std::function<bool(const Instruction &)> &replaces = nullptr)
  {
    for (const auto &[axis, places] : formula.declared_breaks)
      breaks[axis].insert(breaks[axis].end(), places.begin(), places.end());
    for (const auto &[axis, ids] : formula.compared_ids)
      result.compared_ids[axis].insert(ids.begin(), ids.end());
    result.computed_axes |= formula.computed_axes;
    for (const Instruction &step :
         formula.is_function() ? call_of(formula.opaque) : formula.program)
      if (!replaces || !replaces(step))
        push(step);
  }

  void push(const Instruction &step)
  {
    const auto first = stack.end() - step.n_operands();
    Program program = applied(step, {std::make_move_iterator(first), //
                                     std::make_move_iterator(stack.end())});
    stack.erase(first, stack.end());
    stack.push_back(std::move(program));
  }

  Formula finish()
  {
    result.declared_breaks = breaks;
    return result.with_program(stack.back());
  }

private:
  static Program call_of(const OpaqueFunction &function)
  {
    Program program;
    for (unsigned axis = 0; axis < n_axes; ++axis)
      program.push_back(
          {(function.axes & bit(axis)) != 0 ? Kind::variable : Kind::constant, 0, axis});
    const auto evaluate = [function](const double *values) {
      Arguments at;
      std::copy_n(values, at.size(), at.begin());
      return function.evaluate(at);
    };
    program.push_back({Kind::call, 0, 0, Binary::add, nullptr, nullptr,
                       std::make_shared<ExternalFunction>(ExternalFunction{n_axes, evaluate})});
    return program;
  }

  static bool is_constant(const Program &program)
  {
    return program.size() == 1 && program[0].kind == Kind::constant;
  }

  static Program applied(const Instruction &step, std::vector<Program> operands)
  {
    const auto is_nothing = [&](std::size_t k) {
      return is_constant(operands[k]) && operands[k][0].constant == 0;
    };
    if (step.kind == Kind::choice && is_constant(operands[0]))
      return operands[is_nothing(0) ? 2 : 1];
    for (std::size_t k = 0; k < 2 && step.kind == Kind::binary; ++k) {
      if (is_nothing(k) && (step.operation == Binary::multiply || step.operation == Binary::both ||
                            (step.operation == Binary::divide && k == 0)))
        return operands[k];
      if (is_nothing(k) && step.operation == Binary::add)
        return operands[1 - k];
    }
    Program program;
    for (const Program &operand : operands)
      program.insert(program.end(), operand.begin(), operand.end());
    program.push_back(step);
    if (operands.empty() || !std::all_of(operands.begin(), operands.end(), is_constant))
      return program;
    return {{Kind::constant, Formula(0.).with_program(program).evaluate({})}};
  }

  Formula result;
  std::vector<Program> stack;
  std::map<unsigned, std::vector<double>> breaks;
};

Formula Formula::combined(const Formula &a, Binary operation, const Formula &b)
{
  FormulaRewriter rewriter(a.parameter.empty() ? b : a);
  rewriter.append(a);
  rewriter.append(b);
  rewriter.push({Instruction::Kind::binary, 0, 0, operation});
  return rewriter.finish();
}

Formula Formula::filled(const std::function<Formula(const std::string &)> &value_of) const
{
  FormulaRewriter rewriter(*this);
  rewriter.append(*this, [&](const Instruction &step) {
    if (step.kind == Instruction::Kind::blank)
      rewriter.append(value_of(variables[step.axis].first));
    return step.kind == Instruction::Kind::blank;
  });
  return rewriter.finish();
}

Formula Formula::at_time(double time) const
{
  if ((used_axes & bit(axis_t)) == 0)
    return *this;
  require_cover(axis_t, {time, time});
  FormulaRewriter rewriter(*this);
  rewriter.append(*this, [&](const Instruction &step) {
    const bool is_of_time = (axes_of({step}) & bit(axis_t)) != 0;
    if (is_of_time)
      rewriter.push({Instruction::Kind::constant, step.column ? (*step.column)(time) : time});
    return is_of_time;
  });
  return rewriter.finish();
}

bool Formula::has_placeholders() const
{
  return std::any_of(program.begin(), program.end(),
                     [](const Instruction &step) { return step.kind == Instruction::Kind::blank; });
}

} // namespace MicroMacro::internal
