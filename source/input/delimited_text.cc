#include "input/delimited_text.h"

#include "base/text.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// Whether a comment begins at this place. A spreadsheet's #N/A or #DIV/0! is a damaged cell, and
/// no comment.
bool begins_comment(const std::string &text, std::size_t at)
{
  if (text[at] != '#')
    return false;
  const std::string word = text.substr(at + 1, text.find_first_of(" \t,;|", at) - at - 1);
  return word.size() < 2 || word[0] < 'A' || word[0] > 'Z' ||
         word.find_first_of("/!?") == std::string::npos;
}

bool leaves_quote_open(const std::string &text)
{
  return std::count(text.begin(), text.end(), '"') % 2 != 0;
}

/// Removes a thousands separator @p mark, as in "1,234,567". Empty unless three digits follow each
/// mark.
std::optional<std::string> without_thousands_marks(const std::string &digits, char mark)
{
  const auto triples = split(digits, mark);
  const bool has_thousands_marks =
      triples.size() > 1 && is_digits(triples[0]) && triples[0].size() <= 3 &&
      triples[0][0] != '0' &&
      std::all_of(triples.begin() + 1, triples.end(), [](const std::string &triple) {
        return triple.size() == 3 && is_digits(triple);
      });
  return has_thousands_marks ? std::optional(join(triples, "")) : std::nullopt;
}

} // namespace

std::string without_comment_signs(const std::string &text)
{
  return trim(text.substr(std::min(text.find_first_not_of(comment_signs), text.size())));
}

std::vector<TextRow> text_rows(const std::string &text)
{
  const auto lines = split(text, '\n');
  std::vector<TextRow> rows;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const std::string line = trim(lines[k]);
    if (line.empty())
      continue;
    if (begins_comment(line, 0) || line[0] == '%' || line[0] == '!' || starts_with(line, "//")) {
      rows.push_back({k + 1, line, true});
      continue;
    }
    rows.push_back({k + 1, lines[k], false});
    // A lone quote inside a cell, as for inches, opens nothing.
    const auto quote = line.rfind('"');
    if (!leaves_quote_open(line) ||
        (quote > 0 && std::string_view(",;\t|\"").find(line[quote - 1]) == std::string_view::npos))
      continue;
    constexpr std::size_t most_lines_in_cell = 20;
    for (std::size_t last = k + 1; last < std::min(k + most_lines_in_cell, lines.size()); ++last)
      if (leaves_quote_open(lines[last])) {
        while (k < last)
          rows.back().text += " " + lines[++k];
        break;
      }
  }
  return rows;
}

std::vector<std::string> split_cells(const std::string &row, char separator)
{
  const std::string text = separator == ' ' ? plain_symbols(row) : row;
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const bool follows_quote = k > 0 && text[k - 1] == '"';
    if (text[k] == '"' && (is_quoted || follows_quote || trim(cells.back()).empty()))
      is_quoted = !is_quoted;
    else if (!is_quoted && text[k] == separator)
      cells.emplace_back();
    else if (!is_quoted && k > 0 && (text[k - 1] == ' ' || text[k - 1] == '\t') &&
             begins_comment(text, k) && (separator == ' ' || parse_cell(trim(cells.back()))))
      break;
    else
      cells.back() += text[k];
  }
  for (auto &cell : cells)
    if (!std::all_of(cell.begin(), cell.end(), [](char c) { return c > ' ' && c < 127; }))
      cell = trim(plain_symbols(cell));
  if (separator == ' ')
    cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

std::optional<CellNumber> parse_cell(const std::string &cell)
{
  const bool is_percentage = ends_with(cell, "%");
  std::string text = is_percentage ? trim(cell.substr(0, cell.size() - 1)) : cell;
  const std::size_t begin = starts_with(text, "-") || starts_with(text, "+") ? 1 : 0;
  const auto last_mark = text.find_last_of(".,");
  CellNumber number{0, last_mark == std::string::npos ? '\0' : text[last_mark], false};
  if (number.mark != 0 && text.find(number.mark) != last_mark)
    number.mark = 0;

  const std::string whole =
      text.substr(begin, number.mark != 0 ? last_mark - begin : std::string::npos);
  if (!is_digits(whole)) {
    for (const char thousands_mark : {',', '.', ' ', '\''})
      if (const auto digits = without_thousands_marks(whole, thousands_mark))
        text.replace(begin, whole.size(), *digits);
  } else if (number.mark != 0) {
    number.is_ambiguous = without_thousands_marks(text.substr(begin), number.mark).has_value();
  }
  std::replace(text.begin(), text.end(), ',', '.');
  const auto value = parse_double(is_percentage ? text + "e-2" : text);
  if (!value)
    return std::nullopt;
  number.value = *value;
  return number;
}

} // namespace MicroMacro::internal
