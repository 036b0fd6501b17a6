// Compiles the text of an expression to a program, by recursive descent. The grammar is
// that of deal.II's FunctionParser.

#include "expression/formula.h"

#include "base/limits.h"
#include "base/text.h"
#include "expression/constants.h"
#include "expression/formula_tokens.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

const NamedFunction functions[] = {
    {"sin", std::sin, Shape::sine},
    {"cos", std::cos, Shape::cosine},
    {"tan", std::tan, Shape::tangent},
    {"asin", std::asin, Shape::monotone, {-1, 1}},
    {"acos", std::acos, Shape::monotone, {-1, 1}},
    {"atan", std::atan, Shape::monotone},
    {"sinh", std::sinh, Shape::monotone},
    {"cosh", std::cosh, Shape::even},
    {"tanh", std::tanh, Shape::monotone},
    {"asinh", std::asinh, Shape::monotone},
    {"acosh", std::acosh, Shape::monotone, {1, HUGE_VAL}},
    {"atanh", std::atanh, Shape::monotone, {-1, 1}},
    {"exp", std::exp, Shape::monotone},
    {"log", std::log, Shape::monotone, {0, HUGE_VAL}},
    {"log2", std::log2, Shape::monotone, {0, HUGE_VAL}},
    {"log10", std::log10, Shape::monotone, {0, HUGE_VAL}},
    {"sqrt", std::sqrt, Shape::monotone, {0, HUGE_VAL}},
    {"erf", std::erf, Shape::monotone},
    {"erfc", std::erfc, Shape::monotone},
    {"abs", std::abs, Shape::corner},
    {"floor", std::floor, Shape::stairs},
    {"ceil", std::ceil, Shape::stairs},
    {"ln", std::log, Shape::monotone, {0, HUGE_VAL}},
    // As in deal.II, halves go away from zero in int, and upwards in rint.
    {"int", std::round, Shape::stairs},
    {"rint", [](double x) { return std::floor(x) + (x - std::floor(x) >= 0.5 ? 1 : 0); },
     Shape::stairs},
    {"sign", [](double x) { return x > 0   ? 1
                                   : x < 0 ? -1
                                           : 0.; }, Shape::stairs}};

const std::map<std::string, std::string> reciprocals = {
    {"cot", "tan"}, {"sec", "cos"}, {"csc", "sin"}};

const std::map<std::string, Binary> folds = {{"pow", Binary::power},   {"atan2", Binary::angle},
                                             {"min", Binary::minimum}, {"max", Binary::maximum},
                                             {"sum", Binary::add},     {"avg", Binary::add}};

std::vector<std::string> function_names()
{
  std::vector<std::string> names = {"if"};
  for (const auto &function : functions)
    names.emplace_back(function.name);
  for (const auto &reciprocal : reciprocals)
    names.push_back(reciprocal.first);
  for (const auto &fold : folds)
    names.push_back(fold.first);
  return names;
}

} // namespace

class FormulaParser {
public:
  FormulaParser(Formula &formula, const Symbols &symbols)
      : formula(formula), symbols(symbols), text(trim(plain_symbols(formula.text))),
        tokens(tokenize(formula.parameter, text))
  {
  }

  void parse()
  {
    read_choice();
    if (accept(")"))
      fail("a ')' has no '('");
    if (tokens[position].kind != Token::Kind::end)
      refuse_token();
  }

private:
  using Instruction = Formula::Instruction;
  using Kind = Instruction::Kind;

  [[noreturn]] void fail(const std::string &cause) const
  {
    throw InputError(formula.parameter, "in " + in_quotes(text) + ", " + cause);
  }

  [[noreturn]] void malformed(const std::string &cause) const
  {
    throw InputError(formula.parameter, in_quotes(formula.text) + " does not parse: " + cause);
  }

  /// Throws the error for an unexpected token after a whole operand.
  [[noreturn]] void refuse_token() const
  {
    const Token &token = tokens[position];
    if (token.kind == Token::Kind::end)
      fail("a '(' is never closed");
    if (token.text == ",")
      fail("a comma is out of place; for a decimal comma write a point, as in 0.5");
    if (token.kind != Token::Kind::symbol || token.text == "(")
      fail("an operator such as '*' is missing before " + in_quotes(token.text));
    malformed(in_quotes(token.text) + " is out of place");
  }

  bool accept(const char *symbol)
  {
    const bool found =
        tokens[position].kind == Token::Kind::symbol && tokens[position].text == symbol;
    position += found ? 1 : 0;
    return found;
  }

  /// Appends an instruction that takes @p n_operands. If they are all constant, it is evaluated
  /// now.
  void emit(const Instruction &instruction, std::ptrdiff_t n_operands)
  {
    auto &program = formula.program;
    const bool is_known = n_operands > 0 && std::all_of(program.end() - n_operands, program.end(),
                                                        [](const Instruction &operand) {
                                                          return operand.kind == Kind::constant;
                                                        });
    program.push_back(instruction);
    height = height + 1 - n_operands;
    formula.stack_size = std::max(formula.stack_size, height);
    if (!is_known)
      return;
    Formula part(0.);
    part.program.assign(program.end() - n_operands - 1, program.end());
    program.resize(program.size() - n_operands);
    program.back() = {Kind::constant, part.evaluate({})};
  }

  void emit_constant(double value) { emit({Kind::constant, value}, 0); }
  void emit_binary(Binary operation) { emit({Kind::binary, 0, 0, operation}, 2); }

  void emit_function(const std::string &name)
  {
    emit({Kind::function, 0, 0, Binary::add,
          std::find_if(std::begin(functions), std::end(functions),
                       [&](const NamedFunction &function) { return function.name == name; })},
         1);
  }

  void negate()
  {
    emit_constant(-1);
    emit_binary(Binary::multiply);
  }

  /// Calls @p read one level of nesting further in, and refuses more levels than @p limit.
  template <typename Reader>
  void nested(std::size_t &depth, std::size_t limit, const char *what, Reader read)
  {
    if (++depth > limit)
      fail(concat("the nesting of ", what, " is past the limit of ", limit));
    read();
    --depth;
  }

  void read_choice()
  {
    read_logical("|");
    if (!accept("?"))
      return;
    nested(n_open_operators, limits::open_operators, "operators", [&] {
      read_choice();
      if (!accept(":"))
        malformed("a '?' has no ':'");
      read_choice();
    });
    emit({Kind::choice}, 3);
  }

  /// Reads a chain of `|` or of `&`. As in deal.II, each condition is rounded to a whole number.
  void read_logical(const char *symbol)
  {
    const bool is_either = *symbol == '|';
    const auto read_operand = [&] { is_either ? read_logical("&") : read_comparison(); };
    read_operand();
    while (accept(symbol)) {
      emit_function("int");
      read_operand();
      emit_function("int");
      emit_binary(is_either ? Binary::either : Binary::both);
    }
  }

  void read_comparison()
  {
    static const std::map<std::string, Binary> comparisons = {
        {"<", Binary::less},     {"<=", Binary::at_most}, {">", Binary::less},
        {">=", Binary::at_most}, {"==", Binary::equal},   {"!=", Binary::unequal}};
    if (read_id_comparison())
      return;
    read_sum();
    const auto found = comparisons.find(tokens[position].text);
    if (found == comparisons.end())
      return;
    ++position;
    // a > b is −a < −b.
    const bool is_reversed = found->first[0] == '>';
    if (is_reversed)
      negate();
    read_sum();
    if (is_reversed)
      negate();
    emit_binary(found->second);
    if (comparisons.count(tokens[position].text) != 0)
      fail("comparisons do not chain; write a < x && x < b");
  }

  const Token &token_at(std::size_t ahead) const
  {
    return tokens[std::min(position + ahead, tokens.size() - 1)];
  }

  /// Whether a token is the variable `material` or `boundary`. While a kernel is read at one
  /// position, the material is a constant.
  bool is_id(const Token &token) const
  {
    return axis_of(token.text)
               ? axis_of(token.text) == axis_material || axis_of(token.text) == axis_boundary
               : token.text == "material" && symbols.groups &&
                     symbols.constants.count(token.text) != 0;
  }

  /// Whether the token @p ahead is a whole side of a comparison, and no variable.
  bool could_be_group(std::size_t ahead) const
  {
    const Token &token = token_at(ahead);
    return token.kind != Token::Kind::symbol && token.kind != Token::Kind::end && !is_id(token) &&
           (ahead == 0 || ends_comparison(token_at(ahead + 1)));
  }

  static bool ends_comparison(const Token &token)
  {
    return token.kind == Token::Kind::end ||
           std::string_view("),?:&|").find(token.text) != std::string_view::npos;
  }

  /// Reads `material == fuel` and its like. That asks whether the cell is in the group, of which it
  /// may have several.
  bool read_id_comparison()
  {
    const std::string relation = token_at(1).text;
    const bool id_is_first = is_id(token_at(0)) && could_be_group(2);
    if ((relation != "==" && relation != "!=") ||
        !(id_is_first || (could_be_group(0) && is_id(token_at(2)) && ends_comparison(token_at(3)))))
      return false;
    const std::string variable = token_at(id_is_first ? 0 : 2).text;
    const auto ids = ids_of_group(variable, token_at(id_is_first ? 2 : 0));
    if (!ids)
      return false;
    position += 3;
    emit_membership(variable, *ids);
    emit_constant(0);
    emit_binary(relation == "==" ? Binary::unequal : Binary::equal);
    return true;
  }

  const PhysicalGroups *groups_of(const std::string &variable) const
  {
    return !symbols.groups          ? nullptr
           : variable == "material" ? &symbols.groups->materials
                                    : &symbols.groups->walls;
  }

  /// Empty if the token is no group, but a value that varies.
  std::optional<std::set<double>> ids_of_group(const std::string &variable, const Token &token)
  {
    const PhysicalGroups *groups = groups_of(variable);
    if (token.kind == Token::Kind::number || symbols.constants.count(token.text) != 0) {
      const double number =
          token.kind == Token::Kind::number ? token.number : symbols.constants.at(token.text);
      if (token.kind == Token::Kind::name)
        formula.used_names.insert(token.text);
      if (const auto named = groups != nullptr && token.kind == Token::Kind::name
                                 ? groups->ids_named(token.text)
                                 : std::nullopt;
          named && (groups->numbered(number) == nullptr || groups->numbered(number)->ids != *named))
        formula.hiding_constants.insert(token.text);
      formula.compared_ids[variable == "material" ? axis_material : axis_boundary].insert(number);
      if (groups == nullptr || !groups->overlap())
        return std::set{number};
      const auto *group = groups->numbered(number);
      return group != nullptr ? std::set<double>(group->ids.begin(), group->ids.end())
                              : std::set<double>();
    }
    const std::string name = replace_all(token.text, "\"", "");
    if (const auto ids = groups != nullptr ? groups->ids_named(name) : std::nullopt)
      return std::set<double>(ids->begin(), ids->end());
    if (groups != nullptr && !is_known(token.text) && !column_in_other_case(token.text))
      fail(groups->lack_of("named " + in_quotes(name)));
    return std::nullopt;
  }

  /// Emits a value that is 0 unless the @p variable has one of the @p ids.
  void emit_membership(const std::string &variable, const std::set<double> &ids)
  {
    formula.used_names.insert(variable);
    const auto axis = axis_of(variable);
    if (!axis)
      return emit_constant(static_cast<double>(ids.count(symbols.constants.at(variable))));
    formula.used_axes |= bit(*axis);
    if (ids.size() == 1) {
      emit({Kind::variable, 0, *axis}, 0);
      emit_constant(*ids.begin());
      return emit_binary(Binary::equal);
    }
    const auto column = std::make_shared<Column>();
    column->kind = Column::Kind::ids;
    auto all = groups_of(variable)->all_ids();
    all.insert(0);
    for (const unsigned id : all) {
      column->keys.push_back(id);
      column->values.push_back(static_cast<double>(ids.count(id)));
    }
    emit({Kind::column, 0, *axis, Binary::add, nullptr, column}, 0);
  }

  void read_sum()
  {
    read_product();
    for (bool adds = false; (adds = accept("+")) || accept("-");) {
      read_product();
      emit_binary(adds ? Binary::add : Binary::subtract);
    }
  }

  void read_product()
  {
    read_power();
    for (bool multiplies = false; (multiplies = accept("*")) || accept("/");) {
      read_power();
      emit_binary(multiplies ? Binary::multiply : Binary::divide);
    }
  }

  /// Reads a power with its sign, which binds less tightly: −x² is −(x²).
  void read_power()
  {
    const bool is_negative = !accept("+") && accept("-");
    read_operand();
    if (accept("^")) {
      nested(n_open_operators, limits::open_operators, "operators", [&] { read_power(); });
      emit_binary(Binary::power);
    }
    if (is_negative)
      negate();
  }

  void read_operand()
  {
    const Token &token = tokens[position];
    if (token.kind == Token::Kind::end)
      malformed("it ends where a value is expected");
    ++position;
    if (token.kind == Token::Kind::number)
      emit_constant(token.number);
    else if (token.kind == Token::Kind::name)
      read_name(token.text);
    else if (token.text == "(")
      read_parenthesized([&] { read_choice(); });
    else
      malformed(in_quotes(token.text) + " stands where a value is expected");
  }

  template <typename Reader>
  void read_parenthesized(Reader read)
  {
    nested(n_open_parentheses, limits::nesting, "parentheses", read);
    if (!accept(")"))
      refuse_token();
  }

  std::optional<unsigned> axis_of(const std::string &name) const
  {
    for (const auto &[variable, axis] : formula.variables)
      if (variable == name)
        return axis;
    return std::nullopt;
  }

  /// Whether @p name is a variable, a constant or a column in just this spelling.
  bool is_known(const std::string &name) const
  {
    return axis_of(name) || name == "pi" || symbols.constants.count(name) != 0 ||
           symbols.columns.count(name) != 0;
  }

  /// The column that @p name spells in other letter case. There is none if the name could as well
  /// mean a second column, a constant, or a variable of other expressions.
  std::shared_ptr<const Column> column_in_other_case(const std::string &name) const
  {
    const auto matches = [&](const auto &entry) {
      return lowercase(entry.first) == lowercase(name);
    };
    if (is_reserved(name, 3) ||
        std::any_of(symbols.constants.begin(), symbols.constants.end(), matches))
      return nullptr;
    std::set<std::shared_ptr<const Column>> found;
    for (const auto &entry : symbols.columns)
      if (matches(entry))
        found.insert(entry.second);
    return found.size() == 1 ? *found.begin() : nullptr;
  }

  void read_name(const std::string &name)
  {
    if (name == "rand" || name == "rand_seed")
      fail(name + "() would not be reproducible; describe randomness in subsection Noise");
    if (axis_of(name) == placeholder) {
      const auto &all = formula.variables;
      const auto index =
          std::find(all.begin(), all.end(), std::pair(name, placeholder)) - all.begin();
      emit({Kind::blank, 0, static_cast<unsigned>(index)}, 0);
    } else if (const auto axis = axis_of(name)) {
      formula.used_axes |= bit(*axis);
      formula.computed_axes |= bit(*axis);
      emit({Kind::variable, 0, *axis}, 0);
    } else if (name == "pi" || symbols.constants.count(name) != 0) {
      emit_constant(name == "pi" ? M_PI : symbols.constants.at(name));
    } else if (symbols.columns.count(name) != 0) {
      read_column(name, symbols.columns.at(name));
    } else if (symbols.functions.count(name) != 0 && accept("(")) {
      return read_parenthesized([&] { read_call(name, symbols.functions.at(name)); });
    } else if (accept("(")) {
      if (!is_function_name(name))
        fail("the function " + in_quotes(name) + " is unknown" +
             suggestion(name, function_names()));
      return read_parenthesized([&] { read_arguments(name); });
    } else if (const auto column = column_in_other_case(name)) {
      read_column(name, column);
    } else {
      refuse_name(name);
    }
    formula.used_names.insert(name);
  }

  void read_column(const std::string &name, const std::shared_ptr<const Column> &column)
  {
    const auto axis = axis_of(column->variable);
    if (!axis)
      fail("the column " + in_quotes(name) + " varies with " + column->variable +
           ", which this value cannot");
    if (column->fault)
      throw InputError(*column->fault);
    formula.used_axes |= bit(*axis);
    emit({Kind::column, 0, *axis, Binary::add, nullptr, column}, 0);
  }

  [[noreturn]] void refuse_name(const std::string &name) const
  {
    if (is_function_name(name))
      fail("the function " + in_quotes(name) + " needs its argument in parentheses");
    if (symbols.groups &&
        (symbols.groups->materials.ids_named(name) || symbols.groups->walls.ids_named(name)))
      fail(in_quotes(name) + " is a group of the mesh; compare `material` with it, or `boundary` "
                             "in an inflow or an albedo, by == or !=");
    std::vector<std::string> known;
    for (const auto &variable : formula.variables)
      known.push_back(variable.first);
    for (const auto &constant : symbols.constants)
      known.push_back(constant.first);
    for (const auto &column : symbols.columns)
      known.push_back(column.first);
    known.emplace_back("pi");
    fail("the variable " + in_quotes(name) + " is unknown (known here: " + join(known, ", ") + ")" +
         suggestion(name, known));
  }

  /// Passes the first @p count variables to a function whose arguments have no names. They must be
  /// coordinates, or else be all the variables besides the position: anything else would be a
  /// guess.
  void pass_leading_variables(std::size_t count)
  {
    std::vector<std::string> names;
    for (const auto &[name, axis] : formula.variables)
      if (axis != placeholder && (names.empty() || axis_of(names.back()) != axis))
        names.push_back(name);
    // While a kernel is read at one position, the coordinates are constants.
    for (const char *coordinate : {"x", "y", "z"})
      if (symbols.constants.count(coordinate) != 0)
        names.emplace_back(coordinate);
    const auto is_position = [](const std::string &name) {
      return name == "x" || name == "y" || name == "z" || name == "material" || name == "boundary";
    };
    if (count > names.size() || !(std::all_of(names.begin(), names.begin() + count, is_position) ||
                                  std::all_of(names.begin() + count, names.end(), is_position)))
      throw InputError(formula.parameter,
                       "the function's arguments must be named after the variables (here: " +
                           join(names, ", ") + "), as in lambda x, t: …");
    for (std::size_t k = 0; k < count; ++k)
      read_name(names[k]);
  }

  void read_call(const std::string &name, const std::shared_ptr<const ExternalFunction> &function)
  {
    if (function->is_unnamed)
      pass_leading_variables(function->n_arguments);
    for (std::size_t k = 0; k < function->n_arguments && !function->is_unnamed; ++k) {
      if (k > 0 && !accept(","))
        malformed(in_quotes(name) + " has too few arguments");
      const std::string &argument = tokens[position].text;
      if (function->optional_names.count(argument) != 0 && !is_known(argument)) {
        ++position;
        emit_constant(NAN);
      } else {
        read_choice();
      }
    }
    emit({Kind::call, 0, 0, Binary::add, nullptr, nullptr, function},
         static_cast<std::ptrdiff_t>(function->n_arguments));
  }

  void read_arguments(const std::string &name)
  {
    const auto read_next = [&] {
      if (!accept(","))
        malformed(in_quotes(name) + " has too few arguments");
      read_choice();
    };
    if (reciprocals.count(name) != 0)
      emit_constant(1);
    read_choice();
    if (name == "if") {
      emit_function("int");
      read_next();
      read_next();
      emit({Kind::choice}, 3);
    } else if (name == "pow" || name == "atan2") {
      read_next();
      emit_binary(folds.at(name));
    } else if (folds.count(name) != 0) {
      double count = 1;
      while (accept(",")) {
        read_choice();
        emit_binary(folds.at(name));
        ++count;
      }
      emit_constant(name == "avg" ? count : 1);
      emit_binary(Binary::divide);
    } else if (reciprocals.count(name) != 0) {
      emit_function(reciprocals.at(name));
      emit_binary(Binary::divide);
    } else {
      emit_function(name);
    }
  }

  Formula &formula;
  const Symbols &symbols;
  const std::string text;
  const std::vector<Token> tokens;
  std::size_t position = 0;
  std::size_t height = 0;
  std::size_t n_open_parentheses = 0;
  std::size_t n_open_operators = 0;
};

Formula::Formula(const std::string &parameter, const std::string &text, const Variables &variables,
                 const Symbols &symbols)
    : parameter(parameter), text(text), variables(variables)
{
  FormulaParser(*this, symbols).parse();
}

bool is_function_name(const std::string &name)
{
  static const auto names = function_names();
  return std::find(names.begin(), names.end(), name) != names.end();
}

} // namespace MicroMacro::internal
