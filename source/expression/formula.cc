#include "expression/formula.h"

#include "base/text.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

// Each kind of instruction has three overloads: for numbers, for bounds, and for affine bounds.

double constant_as(double value, const Arguments & /*at*/)
{
  return value;
}

Range constant_as(double value, const Box & /*box*/)
{
  return {value, value};
}

double variable_of(const Arguments &at, unsigned axis)
{
  return at[axis];
}

Range variable_of(const Box &box, unsigned axis)
{
  return {box[axis].low, box[axis].high, box[axis].width() > 0 ? bit(axis) : 0};
}

double apply_to(const Column &column, double key)
{
  return column(key);
}

Range apply_to(const Column &column, const Range &key)
{
  const Span bounds = column.bounds({key.low, key.high});
  // A material without a row could have any value.
  if (std::isnan(bounds.low))
    return {-HUGE_VAL, HUGE_VAL, bit(axis_material)};
  return {bounds.low, bounds.high, bounds.width() > 0 ? key.smooth : 0};
}

double apply_to(const NamedFunction &function, double a)
{
  return function.evaluate(a);
}

Range apply_to(const NamedFunction &function, const Range &a)
{
  return range_of(function, a);
}

double apply_to(Binary operation, double a, double b)
{
  return evaluate(operation, a, b);
}

Range apply_to(Binary operation, const Range &a, const Range &b)
{
  return range_of(operation, a, b);
}

double choose(double condition, double a, double b)
{
  return condition != 0 ? a : b;
}

Range choose(const Range &condition, const Range &a, const Range &b)
{
  return range_of_choice(condition, a, b);
}

double call(const ExternalFunction &function, const double *arguments)
{
  return function.evaluate(arguments);
}
Range call(const ExternalFunction &function, const Range *arguments)
{
  unsigned varies = 0;
  std::vector<double> values;
  for (std::size_t k = 0; k < function.n_arguments; ++k) {
    varies |= arguments[k].varies();
    values.push_back(arguments[k].low);
  }
  if (varies != 0)
    return {-HUGE_VAL, HUGE_VAL, varies, 0, 0, varies};
  const double value = function.evaluate(values.data());
  return {value, value};
}

AffineRange constant_as(double value, const AffineBox & /*box*/)
{
  return AffineRange({value, value});
}

AffineRange variable_of(const AffineBox &box, unsigned axis)
{
  return box[axis];
}

template <typename Function>
AffineRange apply_to(const Function &function, const AffineRange &a)
{
  return AffineRange(apply_to(function, a.range));
}

AffineRange apply_to(Binary operation, const AffineRange &a, const AffineRange &b)
{
  return range_of(operation, a, b);
}

AffineRange choose(const AffineRange &condition, const AffineRange &a, const AffineRange &b)
{
  return AffineRange(range_of_choice(condition.range, a.range, b.range));
}

AffineRange call(const ExternalFunction &function, const AffineRange *arguments)
{
  std::vector<Range> ranges;
  for (std::size_t k = 0; k < function.n_arguments; ++k)
    ranges.push_back(arguments[k].range);
  return AffineRange(call(function, ranges.data()));
}

} // namespace

Formula::Formula(double constant) : program{{Instruction::Kind::constant, constant}} {}

Formula::Formula(OpaqueFunction function) : opaque(std::move(function)), used_axes(opaque.axes) {}

Formula::Formula(const std::shared_ptr<const Column> &column, unsigned axis)
    : program{{Instruction::Kind::column, 0, axis, Binary::add, nullptr, column}},
      used_axes(bit(axis)), parameter(tables_key),
      text("the table"), variables{{column->variable, axis}}
{
}

std::ptrdiff_t Formula::Instruction::n_operands() const
{
  if (kind == Kind::call)
    return static_cast<std::ptrdiff_t>(external->n_arguments);
  return kind == Kind::choice ? 3 : kind == Kind::binary ? 2 : kind == Kind::function ? 1 : 0;
}

unsigned Formula::axes_of(const std::vector<Instruction> &instructions)
{
  using Kind = Instruction::Kind;
  unsigned axes = 0;
  for (const Instruction &step : instructions)
    axes |= step.kind == Kind::variable || step.kind == Kind::column ? bit(step.axis) : 0;
  return axes;
}

Formula Formula::with_program(std::vector<Instruction> instructions) const
{
  Formula copy = *this;
  copy.opaque = {};
  copy.used_axes = axes_of(instructions);
  copy.stack_size = 1;
  std::ptrdiff_t height = 0;
  for (const Instruction &step : instructions)
    copy.stack_size = std::max<std::size_t>(copy.stack_size, height += 1 - step.n_operands());
  copy.program = std::move(instructions);
  return copy;
}

Coefficient Formula::as_coefficient() const
{
  Coefficient coefficient;
  coefficient.formula = std::make_shared<Formula>(*this);
  coefficient.function = [formula = coefficient.formula](const PhasePoint &at) {
    return (*formula)(as_arguments(at));
  };
  coefficient.dependence = static_cast<Coefficient::Dependence>(
      ((used_axes & velocity_axes) != 0 ? Coefficient::on_v : 0U) |
      ((used_axes & bit(axis_t)) != 0 ? Coefficient::on_t : 0U));
  return coefficient;
}

template <typename Value, typename Input>
Value Formula::run(const Input &input) const
{
  constexpr std::size_t usual_size = 12;
  std::array<Value, usual_size> near{};
  std::vector<Value> far(stack_size > usual_size ? stack_size : 0);
  Value *next = far.empty() ? near.data() : far.data();
  for (const Instruction &instruction : program)
    switch (instruction.kind) {
    case Instruction::Kind::constant:
      *next++ = constant_as(instruction.constant, input);
      break;
    case Instruction::Kind::blank:
      *next++ = constant_as(NAN, input);
      break;
    case Instruction::Kind::variable:
      *next++ = variable_of(input, instruction.axis);
      break;
    case Instruction::Kind::column:
      *next++ = apply_to(*instruction.column, variable_of(input, instruction.axis));
      break;
    case Instruction::Kind::function:
      next[-1] = apply_to(*instruction.function, next[-1]);
      break;
    case Instruction::Kind::binary:
      --next;
      next[-1] = apply_to(instruction.operation, next[-1], next[0]);
      break;
    case Instruction::Kind::call:
      next -= instruction.external->n_arguments;
      *next = call(*instruction.external, next);
      ++next;
      break;
    case Instruction::Kind::choice:
      next -= 2;
      next[-1] = choose(next[-1], next[0], next[1]);
    }
  return next[-1];
}

double Formula::evaluate(const Arguments &at) const
{
  return opaque.evaluate ? opaque.evaluate(at) : run<double>(at);
}

/// Throws an InputError if the @p value at @p at rests on a table without a row for an id. A
/// maximum or a comparison would otherwise hide the gap.
void Formula::require_rows(const Arguments &at, double value) const
{
  const auto gap = std::find_if(program.begin(), program.end(), [&](const Instruction &step) {
    return step.column && std::isnan((*step.column)(at[step.axis]));
  });
  if (gap == program.end())
    return;
  if (!std::isfinite(value) || range(box_at(at)).varies() != 0)
    throw InputError(tables_key,
                     concat("column ", in_quotes(gap->column->key_header),
                            " has no row for the mesh's ",
                            gap->axis == axis_material ? "material " : "wall ", at[gap->axis]),
                     gap->column->last_place);
}

double Formula::operator()(const Arguments &at) const
{
  const double value = evaluate(at);
  if ((used_axes & (bit(axis_material) | bit(axis_boundary))) != 0)
    require_rows(at, value);
  if (std::isfinite(value))
    return value;
  std::string where;
  unsigned untold = used_axes;
  for (const auto &[name, axis] : variables)
    if ((untold & bit(axis)) != 0) {
      where += concat(where.empty() ? " at " : ", ", name, " = ", at[axis]);
      untold &= ~bit(axis);
    }
  throw InputError(parameter, in_quotes(text) + " is not finite" + where);
}

Range Formula::range(const Box &box) const
{
  return opaque.evaluate ? Range{-HUGE_VAL, HUGE_VAL, used_axes, 0, 0, used_axes} : run<Range>(box);
}

Range Formula::range(const AffineBox &box) const
{
  return opaque.evaluate ? range(Box()) : run<AffineRange>(box).range;
}

bool Formula::is_opaque() const
{
  return opaque.evaluate ||
         std::any_of(program.begin(), program.end(),
                     [](const Instruction &step) { return step.external != nullptr; });
}

std::vector<double> Formula::known_breaks(unsigned axis) const
{
  std::vector<double> places =
      declared_breaks.count(axis) != 0 ? declared_breaks.at(axis) : std::vector<double>();
  std::set<const Column *> seen;
  for (const Instruction &step : program)
    if (step.column && step.axis == axis && seen.insert(step.column.get()).second)
      places.insert(places.end(), step.column->keys.begin(), step.column->keys.end());
  return places;
}

std::shared_ptr<const Formula> Formula::with_breaks(unsigned axis, std::vector<double> places) const
{
  auto copy = std::make_shared<Formula>(*this);
  copy->declared_breaks[axis] = std::move(places);
  return copy;
}

Coefficient Formula::marked_as_default(Coefficient coefficient)
{
  auto copy = std::make_shared<Formula>(of(coefficient));
  copy->is_default_value = true;
  coefficient.formula = std::move(copy);
  return coefficient;
}

std::vector<std::string> Formula::doubts_about_ids(const MeshGroups &groups) const
{
  std::vector<std::string> doubts;
  doubts.reserve(hiding_constants.size());
  for (const std::string &name : hiding_constants)
    doubts.push_back(parameter + ": " + in_quotes(name) +
                     " means the constant, and not the mesh's group of that name; put it in double "
                     "quotes, or rename the constant");
  for (const unsigned axis : {axis_material, axis_boundary}) {
    const PhysicalGroups &known = axis == axis_material ? groups.materials : groups.walls;
    const std::string name = axis == axis_material ? "material" : "boundary";
    if (opaque.evaluate || (used_axes & bit(axis)) == 0)
      continue;
    if (known.all_ids() == std::set{0U}) {
      doubts.push_back(
          concat(parameter, ": it depends on `", name, "`, but all ", known.noun,
                 "s of the mesh have the id 0; give them physical groups in a mesh file"));
      continue;
    }
    for (const double number :
         compared_ids.count(axis) != 0 ? compared_ids.at(axis) : std::set<double>())
      if (const auto doubt = known.doubt_about(number))
        doubts.push_back(parameter + ": " + *doubt);
    if ((computed_axes & bit(axis)) != 0 && (known.overlap() || known.lack_numbers()))
      doubts.push_back(concat(parameter, ": it takes `", name,
                              "` for a number, but the mesh's groups ",
                              known.overlap() ? "overlap" : "have only names",
                              "; compare it with a group by ==, or use a table"));
  }
  return doubts;
}

void Formula::require_cover(unsigned axis, const Span &needed) const
{
  for (const Instruction &step : program)
    if (step.column && step.axis == axis)
      step.column->require_cover(needed);
}

bool is_zero(const Coefficient &coefficient)
{
  const Formula &formula = Formula::of(coefficient);
  return formula.axes() == 0 && formula.evaluate({}) == 0;
}

} // namespace MicroMacro::internal
