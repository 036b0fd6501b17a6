#pragma once

#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace MicroMacro::internal {

/// Prints the arguments one after another into a string, whatever the locale.
template <typename... Parts>
std::string concat(const Parts &...parts)
{
  std::ostringstream out;
  out.imbue(std::locale::classic());
  (out << ... << parts);
  return out.str();
}

inline bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}

inline bool is_letter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

bool is_digits(std::string_view text);
bool starts_with(std::string_view text, std::string_view prefix);
bool ends_with(std::string_view text, std::string_view suffix);
std::string lowercase(std::string text);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
std::string join(const std::vector<std::string> &items, const std::string &separator);
std::vector<std::string> split(std::string_view text, char separator);

/// Removes leading and trailing blanks, including no-break spaces.
std::string trim(std::string_view text);

/// Replaces the minus signs, multiplication signs and spaces of word processors by ASCII.
std::string plain_symbols(std::string text);

/// Puts a user's text in quotes for a message, shortened and without control characters.
std::string in_quotes(std::string_view text);

/// The fewest letters that must be added, removed or changed to turn one word into another.
std::size_t edit_distance(const std::string &a, const std::string &b);

/// "; did you mean 'x'?" for the candidate nearest to a misspelt word, or "" if none is near.
std::string suggestion(const std::string &word, const std::vector<std::string> &candidates);

/// The shortest text that reads back to the same double.
std::string exact_text(double value);

/// The finite number that the whole text spells, with `e` or Fortran's `d` before the exponent.
std::optional<double> parse_double(std::string text);

} // namespace MicroMacro::internal
