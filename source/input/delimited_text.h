#pragma once

// Rows, cells and numbers as spreadsheets and scripts write them.

#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// The characters of the marks that begin a comment.
inline constexpr const char *comment_signs = "#%!/";

std::string without_comment_signs(const std::string &text);

struct TextRow {
  /// The line in the file, counted from 1 as an editor does.
  std::size_t line;
  std::string text;
  /// Whether the row begins with a comment sign. It may still be data, such as `#304 steel, 1`.
  bool is_marked;

  /// The text after the comment sign, if there is one.
  std::string unmarked() const { return is_marked ? without_comment_signs(text) : text; }
};

/// The rows that are not blank. A cell in quotes may go over several lines.
std::vector<TextRow> text_rows(const std::string &text);

/// The cells of a row, trimmed and without their quotes. Empty cells at the end are dropped. A
/// @p separator of ' ' stands for any run of blanks.
std::vector<std::string> split_cells(const std::string &row, char separator);

struct CellNumber {
  double value;
  /// The decimal mark, or 0 if it has none.
  char mark;
  /// Whether that mark could as well separate thousands, as in 1,234.
  bool is_ambiguous;
};

/// The number in a cell. It may have a decimal point or comma, thousands separators, or a per cent
/// sign.
std::optional<CellNumber> parse_cell(const std::string &cell);

} // namespace MicroMacro::internal
