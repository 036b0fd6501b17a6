#pragma once

#include "materials/library.h"

namespace MicroMacro::internal {

/// The text of one table of a library, whose rows go by a `group` or a delayed `family`.
class LibraryTable {
public:
  struct Row {
    /// Empty if the table has no such column.
    std::string material;
    double temperature = 0;
    /// The group or the family, counted from 1.
    std::size_t number = 0;
    /// The other cells that hold numbers, by the names of their columns in lower case.
    std::map<std::string, double> values;
    /// The file and the line, for messages.
    std::string place;
  };

  /// Throws an InputError on a text that is no such table.
  explicit LibraryTable(const LibraryFile &file);

  std::string path;
  bool is_of_families = false;
  std::vector<Row> rows;

private:
  void read_header(const std::vector<std::string> &cells, const std::string &place);
  Row read_row(const std::vector<std::string> &cells, const std::string &place) const;

  std::vector<std::string> columns;
};

/// The numbers in the name of a column such as `scatter_3`, `scatter_p1_3` or `chi_3`.
struct IndexedColumn {
  std::size_t degree;
  std::size_t group;
};

/// Empty unless the @p column is the @p stem followed by such numbers.
std::optional<IndexedColumn> indices_of(const std::string &column, const std::string &stem);

/// Whether a column has a meaning of its own. Any other becomes a weight.
bool is_known_column(const std::string &column);

} // namespace MicroMacro::internal
