#include "expression/separation.h"

#include <algorithm>

namespace MicroMacro::internal {

class FormulaSeparator {
public:
  explicit FormulaSeparator(const Formula &formula) : formula(formula) {}

  std::vector<SeparatedTerm> run() const
  {
    std::vector<Part> stack;
    for (const Instruction &step : formula.program) {
      const auto first = stack.end() - step.n_operands();
      Part part = joined(step, {first, stack.end()});
      stack.erase(first, stack.end());
      stack.push_back(std::move(part));
    }
    std::vector<SeparatedTerm> terms;
    for (const Term &term : stack.back().terms)
      terms.push_back(
          {as_formula(term[of_place]), as_formula(term[of_direction]), as_formula(term[of_time])});
    return terms;
  }

private:
  using Instruction = Formula::Instruction;
  using Kind = Instruction::Kind;
  using Program = std::vector<Instruction>;
  enum Factor : std::uint8_t { of_place, of_direction, of_time };
  /// An empty program stands for 1.
  using Term = std::array<Program, 3>;
  using Terms = std::vector<Term>;

  /// A part of the formula, both whole and as a sum.
  struct Part {
    Program program;
    Terms terms;
    /// Whether it is one term, whose factors are each 0 or 1.
    bool is_indicator = false;
  };

  /// Multiplying out stops here, since each term is integrated apart.
  static constexpr std::size_t most_terms = 16;

  static Program applied(const std::vector<Program> &operands, const Instruction &step)
  {
    Program program;
    for (const Program &operand : operands)
      if (operand.empty())
        program.push_back({Kind::constant, 1});
      else
        program.insert(program.end(), operand.begin(), operand.end());
    program.push_back(step);
    return program;
  }

  static Program constant(double value) { return {{Kind::constant, value}}; }
  static Instruction operation(Binary which) { return {Kind::binary, 0, 0, which}; }

  static Term as_term(const Program &program)
  {
    const unsigned axes = Formula::axes_of(program);
    Term term;
    term[(axes & velocity_axes) != 0  ? of_direction
         : (axes & ~bit(axis_t)) != 0 ? of_place
                                      : of_time] = program;
    return term;
  }

  static bool is_of_one_factor(const Program &program)
  {
    const unsigned axes = Formula::axes_of(program);
    return (axes & ~velocity_axes) == 0 || axes == bit(axis_t) ||
           (axes & (velocity_axes | bit(axis_t))) == 0;
  }

  static Term combined(const Term &a, const Term &b, Binary which)
  {
    Term term = a;
    for (std::size_t k = 0; k < term.size(); ++k)
      if (!b[k].empty())
        term[k] = a[k].empty() && which == Binary::multiply
                      ? b[k]
                      : applied({a[k], b[k]}, operation(which));
    return term;
  }

  static Terms sum(Terms a, const Terms &b, double sign)
  {
    for (const Term &term : b)
      a.push_back(sign > 0 ? term : combined(term, as_term(constant(-1)), Binary::multiply));
    return a;
  }

  /// The @p terms where an @p indicator holds, and 0 elsewhere.
  static Terms where(const Term &indicator, Terms terms)
  {
    for (Term &term : terms)
      for (std::size_t k = 0; k < term.size(); ++k)
        if (!indicator[k].empty())
          term[k] = applied({indicator[k], term[k], constant(0)}, {Kind::choice});
    return terms;
  }

  /// The terms where the @p indicator fails: where its first factor does, or else its second, or
  /// else its third.
  static Terms where_not(const Term &indicator, const Terms &terms)
  {
    Terms all;
    Term held;
    for (std::size_t k = 0; k < indicator.size(); ++k) {
      if (indicator[k].empty())
        continue;
      held[k] = applied({indicator[k], constant(0)}, operation(Binary::equal));
      all = sum(all, where(held, terms), 1);
      held[k] = indicator[k];
    }
    return all;
  }

  static Term indicator_of(const Part &condition)
  {
    return condition.is_indicator ? condition.terms[0] : as_term(condition.program);
  }

  /// The terms of an operation of two, or nothing if it ties their variables together.
  static std::optional<Terms> terms_of_binary(Binary which, const Part &a, const Part &b)
  {
    if (which == Binary::add || which == Binary::subtract)
      return sum(a.terms, b.terms, which == Binary::add ? 1 : -1);
    if (which == Binary::both && a.is_indicator && b.is_indicator)
      return where(a.terms[0], b.terms);
    if (which != Binary::multiply && which != Binary::divide)
      return std::nullopt;
    const bool is_whole = which == Binary::divide && b.terms.size() != 1;
    Terms terms;
    for (const Term &first : a.terms)
      for (const Term &second : is_whole ? Terms{as_term(b.program)} : b.terms)
        terms.push_back(combined(first, second, which));
    return terms;
  }

  /// exp(a(x) + b(t)) is a product. That serves only while neither factor can overflow, as in a
  /// Gaussian, so each exponent must be bounded above.
  std::optional<Terms> terms_of_exponential(const Instruction &step, const Part &exponent) const
  {
    constexpr double largest_exponent = 100;
    Box everywhere;
    everywhere.fill({-HUGE_VAL, HUGE_VAL});
    everywhere[axis_t].low = 0;
    everywhere[axis_v] = everywhere[axis_vy] = everywhere[axis_vz] = {-1, 1};
    Term product;
    for (const Term &term : exponent.terms) {
      const Program whole =
          applied({applied({term[0], term[1]}, operation(Binary::multiply)), term[2]},
                  operation(Binary::multiply));
      if (!(as_formula(whole).range(everywhere).high < largest_exponent))
        return std::nullopt;
      product = combined(product, as_term(applied({whole}, step)), Binary::multiply);
    }
    return Terms{product};
  }

  std::optional<Terms> terms_of(const Instruction &step, const std::vector<Part> &operands) const
  {
    if (step.kind == Kind::binary)
      return terms_of_binary(step.operation, operands[0], operands[1]);
    if (step.kind == Kind::choice) {
      const Term indicator = indicator_of(operands[0]);
      return sum(where(indicator, operands[1].terms), where_not(indicator, operands[2].terms), 1);
    }
    if (step.kind == Kind::function && std::string_view(step.function->name) == "exp")
      return terms_of_exponential(step, operands[0]);
    return std::nullopt;
  }

  Part joined(const Instruction &step, const std::vector<Part> &operands) const
  {
    // Conditions are rounded, which leaves an indicator as it is.
    if (step.kind == Kind::function && std::string_view(step.function->name) == "int" &&
        operands[0].is_indicator)
      return operands[0];
    std::vector<Program> programs;
    programs.reserve(operands.size());
    for (const Part &operand : operands)
      programs.push_back(operand.program);
    Part part{applied(programs, step), {}};
    const auto terms = is_of_one_factor(part.program) ? std::nullopt : terms_of(step, operands);
    const bool is_multiplied_out = terms && terms->size() <= most_terms;
    if (is_multiplied_out)
      part.terms = *terms;
    else if (step.kind != Kind::constant || step.constant != 0)
      part.terms = {as_term(part.program)};
    part.is_indicator = step.kind == Kind::binary && step.operation >= Binary::less;
    return part;
  }

  Formula as_formula(const Program &program) const
  {
    return formula.with_program(program.empty() ? constant(1) : program);
  }

  const Formula &formula;
};

std::vector<SeparatedTerm> separated_terms(const Formula &formula)
{
  return FormulaSeparator(formula).run();
}

} // namespace MicroMacro::internal
