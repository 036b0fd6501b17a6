#include "base/lists.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

std::string without_sign(const std::string &item)
{
  return starts_with(item, "-") || starts_with(item, "+") ? item.substr(1) : item;
}

/// Whether an item could be the digits after a decimal comma, as "05", "5" or "5e-3" could.
bool could_be_fraction(const std::string &item)
{
  return is_digits(item.substr(0, item.find_first_of("eEdD*/")));
}

} // namespace

std::vector<std::string> split_list(const std::string &parameter, const std::string &text,
                                    char separator)
{
  std::vector<std::string> items(1);
  int depth = 0;
  bool is_quoted = false;
  for (const char c : plain_symbols(text)) {
    is_quoted = is_quoted != (c == '"');
    depth += is_quoted ? 0 : static_cast<int>(c == '(') - static_cast<int>(c == ')');
    if (c == separator && depth <= 0 && !is_quoted)
      items.emplace_back();
    else
      items.back() += c;
  }
  std::transform(items.begin(), items.end(), items.begin(), trim);
  if (items.back().empty())
    items.pop_back();
  if (std::find(items.begin(), items.end(), "") != items.end())
    throw InputError(parameter, "the list " + in_quotes(text) + " has an empty item");
  return items;
}

std::vector<std::string> split_paths(const std::string &text)
{
  std::vector<std::string> paths;
  for (const auto &item : split(replace_all(text, "\\,", "\n"), ','))
    if (!trim(item).empty())
      paths.push_back(trim(replace_all(item, "\n", ",")));
  return paths;
}

void refuse_decimal_commas(const std::string &parameter, const std::string &text)
{
  const auto words = split(replace_all(trim(plain_symbols(text)), ";", " "), ' ');
  for (const auto &word : words) {
    if (word.find_first_of("()") != std::string::npos)
      continue;
    auto items = split(word, ',');
    if (items.back().empty())
      items.pop_back();
    for (std::size_t i = 1; i < items.size(); ++i) {
      const std::string whole = without_sign(items[i - 1]);
      if (!is_digits(whole) || !could_be_fraction(items[i]))
        continue;
      const bool leading_zero = items[i][0] == '0' && items[i].size() > 1 && is_digit(items[i][1]);
      const bool zero_point = whole == "0" && items.size() % 2 == 0;
      const bool pair_among_others = items.size() == 2 && words.size() > 1;
      if (leading_zero || zero_point || pair_among_others)
        throw InputError(parameter, in_quotes(items[i - 1] + "," + items[i]) +
                                        " looks like a decimal comma; write a point, or a space "
                                        "after the comma if these are two numbers");
    }
  }
}

unsigned find_choice(const std::string &parameter, const std::string &word,
                     const std::vector<std::string> &choices)
{
  const std::string typed = lowercase(trim(plain_symbols(word)));
  for (unsigned i = 0; i < choices.size(); ++i)
    if (lowercase(choices[i]) == typed)
      return i;
  throw InputError(parameter, in_quotes(word) + " is not one of " + join(choices, ", ") +
                                  suggestion(typed, choices));
}

} // namespace MicroMacro::internal
