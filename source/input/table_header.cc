#include "input/table_header.h"

#include "base/limits.h"
#include "base/text.h"
#include "expression/column.h"

#include <algorithm>
#include <set>
#include <tuple>

namespace MicroMacro::internal {

namespace {

// How far the search reads, so that its cost does not grow with the square of the rows.
constexpr std::size_t most_candidates = 100;
constexpr std::size_t most_marked_candidates = 1000;
constexpr std::size_t most_supporting_rows = 150;
constexpr std::size_t longest_header = 100 * limits::table_columns;

/// Removes the units in brackets from a header.
std::string without_brackets(const std::string &text)
{
  std::string rest;
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '(' || c == '[' || c == '{');
    if (depth == 0)
      rest += c;
    depth -= static_cast<int>(depth > 0 && (c == ')' || c == ']' || c == '}'));
  }
  return rest;
}

std::vector<std::string> names_in(const std::string &row, char separator)
{
  auto names = split_cells(separator == ' ' ? without_brackets(row) : row, separator);
  for (auto &name : names)
    name = replace_all(trim(without_brackets(name)), " ", "_");
  return names;
}

bool has_number_under_key(const std::vector<std::string> &cells, const TableHeader &header)
{
  for (std::size_t c = 0; c < std::min(cells.size(), header.names.size()); ++c)
    if (header.names_key(header.names[c]) && parse_cell(cells[c]))
      return true;
  return false;
}

bool could_have_name_under_key(const std::vector<std::string> &cells, const TableHeader &header)
{
  return cells.size() == header.names.size() &&
         std::any_of(header.names.begin(), header.names.end(), names_ids) &&
         std::any_of(cells.begin(), cells.end(), parse_cell);
}

/// How well the rows below a candidate bear it out as the header, from the weakest.
enum class Support { none, name_under_key, number_under_key, whole_row };

Support support_of(const TableHeader &header, const std::vector<TextRow> &rows)
{
  Support support = Support::none;
  for (std::size_t k = header.row + 1, seen = 0; k < rows.size() && seen < most_supporting_rows;
       ++k) {
    const auto cells = header.cells_of(rows[k]);
    seen += cells.empty() ? 0 : 1;
    if (could_have_name_under_key(cells, header))
      support = std::max(support, Support::name_under_key);
    if (has_number_under_key(cells, header))
      support = std::max(support, cells.size() == header.names.size() ? Support::whole_row
                                                                      : Support::number_under_key);
  }
  return support;
}

/// The header has no names if no row is one.
TableHeader best_header(const std::vector<TextRow> &rows, bool goes_by_boundary)
{
  TableHeader best;
  std::tuple<Support, bool, bool> best_rank;
  for (std::size_t row = 0, seen = 0; row < rows.size() && seen < most_candidates;
       seen += rows[row++].is_marked ? 0 : 1)
    for (const char separator : {' ', '|', ',', ';', '\t'}) {
      if (rows[row].text.size() > longest_header ||
          (row > most_marked_candidates && rows[row].is_marked))
        continue;
      const TableHeader header{row, separator, names_in(rows[row].unmarked(), separator),
                               goes_by_boundary};
      if (std::none_of(header.names.begin(), header.names.end(),
                       [&](const std::string &name) { return header.names_key(name); }))
        continue;
      const std::tuple rank(support_of(header, rows), !rows[row].is_marked,
                            separator != ' ' && header.names.size() > 1);
      // A repeated header must not hide the rows above it.
      if (best.names.empty() || rank > best_rank ||
          (rank == best_rank && header.names != best.names)) {
        best = header;
        best_rank = rank;
      }
    }
  return best;
}

} // namespace

bool names_ids(const std::string &name)
{
  return lowercase(name) == "material" || lowercase(name) == "boundary";
}

bool TableHeader::names_key(const std::string &name) const
{
  static const std::set<std::string> keys = {"thickness", "x", "t", "material"};
  return goes_by_boundary ? lowercase(name) == "boundary" : keys.count(lowercase(name)) != 0;
}

std::vector<std::string> TableHeader::cells_of(const TextRow &row) const
{
  auto cells = split_cells(row.text, separator);
  if (!row.is_marked)
    return cells;
  // Empty cells at the end of a row count as columns. Between blanks, a lone sign is no cell.
  const auto n_separators =
      static_cast<std::size_t>(std::count(row.text.begin(), row.text.end(), separator));
  const bool fills_columns =
      separator == ' ' ? cells.size() == names.size() &&
                             cells[0].find_first_not_of(comment_signs) != std::string::npos
                       : cells.size() <= names.size() && n_separators + 1 >= names.size();
  if (!fills_columns || !has_number_under_key(cells, *this))
    cells.clear();
  return cells;
}

TableHeader find_header(const std::vector<TextRow> &rows, const std::string &path)
{
  TableHeader best = best_header(rows, false);
  if (best.names.empty() || support_of(best, rows) == Support::none)
    if (TableHeader of_walls = best_header(rows, true);
        !of_walls.names.empty() &&
        (best.names.empty() || support_of(of_walls, rows) != Support::none))
      return of_walls;
  if (best.names.empty())
    throw InputError(tables_key,
                     "no header has one of the columns thickness, x, t, material and boundary",
                     rows.empty() ? path : concat(path, ":", rows[0].line));
  return best;
}

} // namespace MicroMacro::internal
