#include <micromacro/base/parameter_section.h>

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"

#include <micromacro/base/error.h>

#include <deal.II/base/parameter_handler.h>

#include <charconv>
#include <cmath>

namespace MicroMacro {
using namespace internal;
namespace {

/// Keeps the handler inside a subsection for as long as this object lives.
class Entered {
public:
  Entered(dealii::ParameterHandler &handler, const std::vector<std::string> &subsections)
      : handler(handler), depth(subsections.size())
  {
    for (const auto &name : subsections)
      handler.enter_subsection(name);
  }
  Entered(const Entered &) = delete;
  Entered &operator=(const Entered &) = delete;
  ~Entered()
  {
    for (std::size_t level = 0; level < depth; ++level)
      handler.leave_subsection();
  }

private:
  dealii::ParameterHandler &handler;
  std::size_t depth;
};

/// The deal.II pattern for a kind of value. The patterns only tell the kinds apart: our readers
/// check the values, with better messages.
std::unique_ptr<dealii::Patterns::PatternBase> pattern_of(ParameterSection::Kind kind)
{
  using namespace dealii::Patterns;
  switch (kind) {
  case ParameterSection::Kind::expression_list:
    return List(Anything(), 0, List::max_int_value, ";").clone();
  case ParameterSection::Kind::file:
    return FileName().clone();
  case ParameterSection::Kind::file_list:
    return List(FileName()).clone();
  case ParameterSection::Kind::directory:
    return DirectoryName().clone();
  case ParameterSection::Kind::text:
    break;
  }
  return Anything().clone();
}

} // namespace

std::shared_ptr<const ParameterSection>
SectionScope::copy_of(const ParameterSection &section, void (*declare)(const ParameterSection &))
{
  struct Copy {
    dealii::ParameterHandler handler;
    ParameterSection section{handler};
  };
  const auto copy = std::make_shared<Copy>();
  copy->section.subsections = section.subsections;
  declare(copy->section);
  for (const auto &names : copy->section.scope->records->declared) {
    ParameterSection original = section;
    original.subsections.assign(names.begin(), names.end() - 1);
    const Entered entered(copy->handler, original.subsections);
    copy->handler.set(names.back(), original.text(names.back()));
  }
  return {copy, &copy->section};
}

ParameterSection::ParameterSection(dealii::ParameterHandler &handler)
    : handler(&handler), scope(std::make_shared<SectionScope>())
{
}

ParameterSection ParameterSection::subsection(const std::string &name) const
{
  ParameterSection inner = *this;
  inner.subsections.push_back(name);
  return inner;
}

ParameterSection
ParameterSection::with_constants(const std::map<std::string, double> &constants) const
{
  SectionScope changed = *scope;
  changed.symbols.constants = constants;
  return changed.applied_to(*this);
}

void ParameterSection::declare(const std::string &key, const std::string &default_value,
                               const std::string &description, Kind kind) const
{
  const Entered entered(*handler, subsections);
  scope->records->declared.emplace_back(subsections).push_back(key);
  handler->declare_entry(key, default_value, *pattern_of(kind), description);
}

void ParameterSection::declare_choice(const std::string &key,
                                      const std::vector<std::string> &choices,
                                      const std::string &description) const
{
  const Entered entered(*handler, subsections);
  scope->records->declared.emplace_back(subsections).push_back(key);
  handler->declare_entry(key, choices.at(0), dealii::Patterns::Selection(join(choices, "|")),
                         description);
}

std::string ParameterSection::text(const std::string &key) const
{
  const Entered entered(*handler, subsections);
  scope->records->paths_read.insert(path(key));
  try {
    const std::string value = handler->get(key);
    // In a release build, get() gives nothing for an undeclared key, and only set() complains.
    if (value.empty())
      handler->set(key, value);
    return trim(value);
  } catch (const dealii::ExceptionBase &) {
    throw InputError(path(key), "it is read but was never declared");
  }
}

unsigned ParameterSection::choice(const std::string &key,
                                  const std::vector<std::string> &choices) const
{
  return find_choice(path(key), text(key), choices);
}

double ParameterSection::number(const std::string &key) const
{
  return expression(key, {})();
}

std::uint64_t ParameterSection::integer(const std::string &key, std::uint64_t lowest,
                                        std::uint64_t highest) const
{
  const std::string typed = text(key);
  std::uint64_t value = 0;
  if (is_digits(typed)) {
    if (std::from_chars(typed.data(), typed.data() + typed.size(), value).ec != std::errc())
      throw InputError(path(key), concat(in_quotes(typed), " is past the limit of ", highest));
  } else {
    if (typed.size() >= 5 && typed[typed.size() - 4] == '.' && ends_with(typed, "000"))
      throw InputError(path(key), in_quotes(typed) + " is ambiguous; write digits alone");
    const double real = number(key);
    if (real < 0 || real != std::floor(real))
      throw InputError(path(key), concat(in_quotes(typed), " is not a whole number from ", lowest,
                                         " to ", highest));
    if (real > 0x1p53)
      throw InputError(path(key),
                       concat(in_quotes(typed),
                              highest > (1ULL << 53U) ? " must be written in digits, up to "
                                                      : " is past the limit of ",
                              highest));
    value = static_cast<std::uint64_t>(real);
  }
  limits::require_range(path(key), value, lowest, highest);
  return value;
}

std::vector<double> ParameterSection::numbers(const std::string &key) const
{
  const std::string list = text(key);
  refuse_decimal_commas(path(key), list);
  std::vector<double> values;
  for (const auto &item : split_list(path(key), list, ',')) {
    const auto literal = parse_double(item);
    values.push_back(literal ? *literal : scope->parse(path(key), item, {})({}));
  }
  return values;
}

Expression ParameterSection::expression(const std::string &key,
                                        const std::vector<std::string> &variables) const
{
  return Expression(scope->parse(path(key), text(key), in_order(path(key), variables)));
}

std::vector<Expression>
ParameterSection::expressions(const std::string &key,
                              const std::vector<std::string> &variables) const
{
  std::vector<Expression> parsed;
  for (const auto &item : split_list(path(key), text(key), ';'))
    parsed.push_back(Expression(scope->parse(path(key), item, in_order(path(key), variables))));
  return parsed;
}

std::string ParameterSection::path(const std::string &key) const
{
  return subsections.empty() ? key : join(subsections, "/") + "/" + key;
}

bool ParameterSection::was_read(const std::string &path) const
{
  return scope->records->paths_read.count(path) != 0;
}

} // namespace MicroMacro
