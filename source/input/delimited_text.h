#pragma once

// Rows, cells and numbers as spreadsheets and scripts write them.

#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

struct TextRow {
  /// From 1, as an editor counts lines.
  std::size_t line;
  std::string text;
  /// Then the text is without its comment sign.
  bool is_comment;
};

/// The rows that are not blank. A cell in quotes may go over several lines.
std::vector<TextRow> text_rows(const std::string &text);

/// Trimmed, without their quotes, and without empty ones at the end. A @p separator of ' ' stands
/// for any run of blanks.
std::vector<std::string> split_cells(const std::string &row, char separator);

struct CellNumber {
  double value;
  /// The decimal mark, or 0 if it has none.
  char mark;
  /// Whether that mark could as well separate thousands, as in 1,234.
  bool is_ambiguous;
};

/// With a decimal point or comma, and perhaps grouped digits or a per cent sign.
std::optional<CellNumber> parse_cell(const std::string &cell);

} // namespace MicroMacro::internal
