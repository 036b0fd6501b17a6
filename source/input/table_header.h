#pragma once

#include "input/delimited_text.h"

namespace MicroMacro::internal {

struct TableHeader {
  /// Whether the rows can go by a column of this name: thickness, x, t or material. A table without
  /// any of these goes by `boundary`.
  bool names_key(const std::string &name) const;

  /// The cells of a row below this header, or none for a comment. A row that begins with a comment
  /// sign has cells if they fill the columns, with a number under the key.
  std::vector<std::string> cells_of(const TextRow &row) const;

  /// The header's index among the rows of the text.
  std::size_t row = 0;
  char separator = ',';
  /// The names of the columns, without their units.
  std::vector<std::string> names;
  bool goes_by_boundary = false;
};

/// Whether a key of this name holds ids, which may be given by the names of their groups.
bool names_ids(const std::string &name);

/// Finds the header and the separator. Titles and comments may mention a key too, so the candidate
/// that the rows bear out best is taken. Throws an InputError with @p path if there is none.
TableHeader find_header(const std::vector<TextRow> &rows, const std::string &path);

} // namespace MicroMacro::internal
