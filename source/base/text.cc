#include "base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

constexpr std::array<std::string_view, 13> blanks = {
    " ",      "\t",     "\r",     "\n",     "\f",     "\v",    "\u00a0",
    "\u2007", "\u2009", "\u200b", "\u202f", "\u3000", "\ufeff"};

} // namespace

std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

bool is_digits(std::string_view text)
{
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

bool starts_with(std::string_view text, std::string_view prefix)
{
  return text.substr(0, prefix.size()) == prefix;
}

bool ends_with(std::string_view text, std::string_view suffix)
{
  return text.size() >= suffix.size() && text.substr(text.size() - suffix.size()) == suffix;
}

std::string lowercase(std::string text)
{
  for (char &c : text)
    if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return text;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to)
{
  std::string result;
  for (auto found = text.find(from); found != std::string_view::npos; found = text.find(from)) {
    result.append(text.substr(0, found)).append(to);
    text.remove_prefix(found + from.size());
  }
  return result.append(text);
}

std::string join(const std::vector<std::string> &items, const std::string &separator)
{
  std::string result;
  for (std::size_t i = 0; i < items.size(); ++i)
    result.append(i == 0 ? "" : separator).append(items[i]);
  return result;
}

std::vector<std::string> split(std::string_view text, char separator)
{
  std::vector<std::string> items;
  for (auto end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    items.emplace_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  items.emplace_back(text);
  return items;
}

std::string trim(std::string_view text)
{
  for (std::size_t before = text.size() + 1; text.size() < before;) {
    before = text.size();
    for (const auto blank : blanks) {
      if (starts_with(text, blank))
        text.remove_prefix(blank.size());
      if (ends_with(text, blank))
        text.remove_suffix(blank.size());
    }
  }
  return std::string(text);
}

std::string plain_symbols(std::string text)
{
  for (const auto blank : blanks)
    text = replace_all(text, blank, " ");
  for (const char *minus : {"\u2212", "\u2010", "\u2011", "\u2013", "\u2014"})
    text = replace_all(text, minus, "-");
  for (const char *times : {"\u00d7", "\u00b7", "\u22c5"})
    text = replace_all(text, times, "*");
  return text;
}

std::string in_quotes(std::string_view text)
{
  std::size_t length = std::min<std::size_t>(text.size(), 120);
  const auto inside_character = [&] {
    return (static_cast<unsigned char>(text[length]) & 0xc0U) == 0x80U;
  };
  while (length > 0 && length < text.size() && inside_character())
    --length;
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

std::string suggestion(const std::string &word, const std::vector<std::string> &candidates)
{
  const std::string typed = lowercase(word.substr(0, 100));
  std::size_t best = typed.size() / 2 + 1;
  std::string hint;
  for (const auto &candidate : candidates) {
    const std::string name = lowercase(candidate);
    const bool abbreviated = typed.size() >= 3 && name.find(typed) != std::string::npos;
    const std::size_t distance = abbreviated ? 1 : edit_distance(typed, name);
    if (distance < best) {
      best = distance;
      hint = "; did you mean '" + candidate + "'?";
    }
  }
  return hint;
}

std::string exact_text(double value)
{
  if (std::isnan(value))
    return "nan";
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::optional<double> parse_double(std::string text)
{
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  const char *begin = text.data() + (starts_with(text, "+") && !starts_with(text, "+-") ? 1 : 0);
  const char *end = text.data() + text.size();
  double value = 0;
  const auto result = std::from_chars(begin, end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value))
    return std::nullopt;
  return value;
}

} // namespace MicroMacro::internal
