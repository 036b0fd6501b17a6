#pragma once

// A parsed expression. muparser, which deal.II's FunctionParser wraps, gives values only. Finding
// the jumps and narrow peaks of a coefficient also takes bounds over intervals, so expressions are
// compiled to a small program of our own.

#include "base/physical_groups.h"
#include "expression/affine_range.h"
#include "expression/column.h"

#include <micromacro/base/coefficient.h>

#include <map>
#include <set>

namespace MicroMacro::internal {

/// The index of each variable of a coefficient among the arguments of its formula.
enum Axis : unsigned {
  axis_x,
  axis_v,
  axis_t,
  axis_y,
  axis_z,
  axis_vy,
  axis_vz,
  axis_material,
  axis_boundary,
  n_axes
};

constexpr unsigned bit(unsigned axis)
{
  return 1U << axis;
}

constexpr unsigned position_axes = bit(axis_x) | bit(axis_y) | bit(axis_z) | bit(axis_material);
constexpr unsigned velocity_axes = bit(axis_v) | bit(axis_vy) | bit(axis_vz);

using Arguments = std::array<double, n_axes>;
using Box = std::array<Span, n_axes>;

using AffineBox = std::array<AffineRange, n_axes>;

inline Arguments as_arguments(const PhasePoint &at)
{
  return {at.x[0],
          at.v[0],
          at.t,
          at.x[1],
          at.x[2],
          at.v[1],
          at.v[2],
          static_cast<double>(at.material),
          static_cast<double>(at.boundary)};
}

/// The box that holds just this point.
inline Box box_at(const Arguments &at)
{
  Box box;
  for (std::size_t axis = 0; axis < n_axes; ++axis)
    box[axis] = {at[axis], at[axis]};
  return box;
}

inline PhasePoint as_point(const Arguments &at)
{
  return {{at[axis_x], at[axis_y], at[axis_z]},
          {at[axis_v], at[axis_vy], at[axis_vz]},
          at[axis_t],
          static_cast<unsigned>(at[axis_material]),
          static_cast<unsigned>(at[axis_boundary])};
}

/// A host's function. Only its values are known, and no bounds.
struct OpaqueFunction {
  std::function<double(const Arguments &)> evaluate;
  unsigned axes = 0;
};

/// The names of a formula's variables, each with the index of its argument.
using Variables = std::vector<std::pair<std::string, unsigned>>;

/// The index of a variable that is a *placeholder*: a name such as `group`, for which
/// Formula::filled() puts something in before the formula is used.
constexpr unsigned placeholder = n_axes;

/// What a caller lets a text call by name. It may be called from any thread.
struct ExternalFunction {
  std::size_t n_arguments = 0;
  std::function<double(const double *arguments)> evaluate;
  /// Whether a text calls it with empty parentheses, to pass the expression's first variables.
  bool is_unnamed = false;
  /// Arguments that the function can do without. It gets NaN for one that the expression lacks.
  std::set<std::string> optional_names = {};
};

/// The names that an expression may use besides its variables.
struct Symbols {
  std::map<std::string, double> constants;
  std::map<std::string, std::shared_ptr<const Column>> columns;
  std::map<std::string, std::shared_ptr<const ExternalFunction>> functions = {};
  /// The groups of a mesh file, which `material` and `boundary` may be compared with.
  std::shared_ptr<const MeshGroups> groups = nullptr;
};

/// A function of up to nine arguments, as a program for a stack machine. Thread-safe.
class Formula {
public:
  /// Parses @p text. Throws an InputError on @p parameter if that fails.
  Formula(const std::string &parameter, const std::string &text, const Variables &variables,
          const Symbols &symbols);
  explicit Formula(double constant);
  explicit Formula(OpaqueFunction function);
  Formula(const std::shared_ptr<const Column> &column, unsigned axis);

  static const Formula &of(const Coefficient &coefficient) { return *coefficient.formula; }
  /// The formula `a operation b`. Its messages name the parameter and the text of @p a.
  static Formula combined(const Formula &a, Binary operation, const Formula &b);
  /// A copy with the formula that @p value_of gives for each placeholder. Parts that become
  /// constant are evaluated, and a product with 0 is 0.
  Formula filled(const std::function<Formula(const std::string &)> &value_of) const;
  /// A copy in which t has this value.
  Formula at_time(double time) const;
  bool has_placeholders() const;
  /// Whether the whole formula is the function of a host.
  bool is_function() const { return static_cast<bool>(opaque.evaluate); }

  /// The formula as a Coefficient. Its variables must have the indices of Axis.
  Coefficient as_coefficient() const;

  /// The value, which may be NaN or infinite.
  double evaluate(const Arguments &at) const;
  /// The value. Throws an InputError if it is not finite.
  double operator()(const Arguments &at) const;
  Range range(const Box &box) const;
  /// Tighter bounds, for variables that move together.
  Range range(const AffineBox &box) const;

  /// A bit for each argument that the value may depend on.
  unsigned axes() const { return used_axes; }
  /// The variables, constants and columns in the text, as it spells them.
  const std::set<std::string> &names() const { return used_names; }
  /// Whether some part of the formula is a function that has no bounds.
  bool is_opaque() const;

  /// The places along @p axis where the formula is known to break, in any order: the keys of its
  /// tables, and those that a host declared.
  std::vector<double> known_breaks(unsigned axis) const;
  std::shared_ptr<const Formula> with_breaks(unsigned axis, std::vector<double> places) const;

  /// Whether nobody chose this formula, so that a warning may point it out.
  bool is_default() const { return is_default_value; }
  static Coefficient marked_as_default(Coefficient coefficient);

  /// Warnings about the ways in which the formula uses `material` and `boundary`, on a mesh with
  /// these @p groups.
  std::vector<std::string> doubts_about_ids(const MeshGroups &groups) const;

  /// Throws an InputError unless the formula's tables along @p axis span @p needed.
  void require_cover(unsigned axis, const Span &needed) const;

private:
  friend class FormulaParser;
  friend class FormulaSeparator;
  friend class FormulaRewriter;

  struct Instruction {
    enum class Kind { constant, variable, column, function, binary, choice, call, blank };

    std::ptrdiff_t n_operands() const;

    Kind kind = Kind::constant;
    double constant = 0;
    /// The axis of a variable or a column. For the blank of a placeholder, its index in
    /// `variables`.
    unsigned axis = 0;
    Binary operation = Binary::add;
    const NamedFunction *function = nullptr;
    std::shared_ptr<const Column> column = nullptr;
    std::shared_ptr<const ExternalFunction> external = nullptr;
  };

  template <typename Value, typename Input>
  Value run(const Input &input) const;
  void require_rows(const Arguments &at, double value) const;
  /// A copy that runs these @p instructions.
  Formula with_program(std::vector<Instruction> instructions) const;
  static unsigned axes_of(const std::vector<Instruction> &instructions);

  std::vector<Instruction> program;
  std::size_t stack_size = 1;
  OpaqueFunction opaque;
  unsigned used_axes = 0;
  std::map<unsigned, std::vector<double>> declared_breaks;

  std::string parameter;
  std::string text;
  Variables variables;
  std::set<std::string> used_names;
  /// The numbers that each id is compared with, and a bit for each axis that is used in another
  /// way.
  std::map<unsigned, std::set<double>> compared_ids;
  unsigned computed_axes = 0;
  /// Constants that an id is compared with, and that hide another group of their name.
  std::set<std::string> hiding_constants;
  bool is_default_value = false;
};

bool is_function_name(const std::string &name);

/// Whether a coefficient is 0 everywhere, as far as can be told without a search.
bool is_zero(const Coefficient &coefficient);

} // namespace MicroMacro::internal
