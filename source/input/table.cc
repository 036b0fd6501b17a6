#include "input/table.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/table_header.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace MicroMacro::internal {

namespace {

using Cells = std::vector<std::string>;

bool names_totals(const std::string &cell)
{
  const std::string word = lowercase(cell);
  return word == "total" || word == "totals" || word == "sum";
}

class TableReader {
public:
  TableReader(const std::string &text, const std::string &path) : path(path)
  {
    const auto all = text_rows(text);
    const TableHeader header = find_header(all, path);
    names = header.names;
    header_line = all[header.row].line;
    if (names.size() > limits::table_columns || all.size() > 2 * limits::table_rows)
      throw past_limit();
    for (std::size_t k = header.row + 1; k < all.size(); ++k) {
      Cells cells = header.cells_of(all[k]);
      if (cells.size() > names.size() &&
          std::any_of(cells.begin() + names.size(), cells.end(), parse_cell))
        throw InputError(tables_key,
                         concat("the row has a number after column ", in_quotes(names.back()),
                                ", which is the header's last; with decimal commas, separate the "
                                "cells by semicolons"),
                         place(all[k].line));
      if (cells.empty())
        continue;
      cells.resize(names.size());
      rows.push_back({all[k].line, std::move(cells), all[k].is_marked});
    }
    judge_marked_rows();
    find_key(header);
    while (!rows.empty() && holds_units())
      rows.erase(rows.begin());
    if (rows.empty())
      throw fault(header_line, key, "has no rows");
    if (rows.size() > limits::table_rows)
      throw past_limit();
    find_decimal_marks(header.separator);
  }

  /// Reads the key's column, and sorts the rows by it.
  Column read_key(double left, const MeshGroups *groups)
  {
    const std::string kind = lowercase(names[key]);
    Column column;
    column.kind = kind == "thickness" ? Column::Kind::layers
                  : names_ids(kind)   ? Column::Kind::ids
                                      : Column::Kind::points;
    column.variable = kind == "thickness" ? "x" : kind;
    column.key_header = names[key];
    if (column.kind == Column::Kind::layers)
      drop_empty_layers();
    if (column.kind == Column::Kind::layers)
      column.keys = checked_layer_ends(left, numbers(key));
    else if (column.kind == Column::Kind::points)
      column.keys = sort_points(numbers(key));
    else if (groups == nullptr)
      column.keys = sort_ids(numbers(key));
    else
      column.keys = ids_of_groups(kind == "material" ? groups->materials : groups->walls);
    column.first_place = place(rows.front().line);
    column.last_place = place(rows.back().line);
    return column;
  }

  std::vector<double> numbers(std::size_t column) const
  {
    std::vector<double> values;
    for (const auto &[line, cells, is_marked] : rows) {
      const auto number = parse_cell(cells[column]);
      if (!number)
        throw fault(line, column,
                    cells[column].empty()
                        ? "has no value in this row"
                        : "has " + in_quotes(cells[column]) + ", which is not a finite number");
      if (number->is_ambiguous && ambiguous_marks.count(number->mark) != 0)
        throw fault(line, column,
                    "has " + in_quotes(cells[column]) +
                        ", which could be thousands or a fraction; use one decimal mark, and group "
                        "no digits");
      values.push_back(number->value);
    }
    return values;
  }

  bool has_numbers(std::size_t column) const
  {
    return std::any_of(rows.begin(), rows.end(),
                       [&](const Row &row) { return parse_cell(row.cells[column]).has_value(); });
  }

  std::string place(std::size_t line) const { return concat(path, ":", line); }

  InputError fault(std::size_t line, std::size_t column, const std::string &cause) const
  {
    return {tables_key, "column " + in_quotes(names[column]) + " " + cause, place(line)};
  }

  Cells names;
  std::size_t header_line = 0;
  std::size_t key = 0;
  std::vector<std::string> warnings;

private:
  struct Row {
    std::size_t line;
    Cells cells;
    bool is_marked;
  };

  /// A row such as `#304 steel, 1, 5` is data. But where the first column has numbers, `#1.4, 1, 5`
  /// is a row that was commented out, and so is `# Total, 3, 5`. Either could be a misreading, so
  /// each kind gets a warning.
  void judge_marked_rows()
  {
    const auto is_marked = [](const Row &row) { return row.is_marked; };
    const bool begins_with_numbers = std::any_of(rows.begin(), rows.end(), [](const Row &row) {
      return !row.is_marked && parse_cell(row.cells[0]);
    });
    const auto is_commented_out = [&](const Row &row) {
      if (!row.is_marked)
        return false;
      const std::string first = without_comment_signs(row.cells[0]);
      return names_totals(first) || (begins_with_numbers && parse_cell(first));
    };
    const auto warn_of = [&](const auto &is_such, const char *reading) {
      if (const auto row = std::find_if(rows.begin(), rows.end(), is_such); row != rows.end())
        warnings.push_back(concat(tables_key, ": the row that begins with ",
                                  in_quotes(row->cells[0]), " at ", place(row->line), reading));
    };
    warn_of(is_commented_out, " is taken for a comment; if it is data, put that cell in quotes");
    rows.erase(std::remove_if(rows.begin(), rows.end(), is_commented_out), rows.end());
    if (!std::all_of(rows.begin(), rows.end(), is_marked))
      warn_of(is_marked, " has the table's columns, so it is data and no comment; remove the row, "
                         "or put that cell in quotes");
  }

  void drop_empty_layers()
  {
    const auto is_empty = [&](const Row &row) {
      const auto thickness = parse_cell(row.cells[key]);
      return thickness && thickness->value == 0;
    };
    rows.erase(std::remove_if(rows.begin(), rows.end(), is_empty), rows.end());
    if (rows.empty())
      throw fault(header_line, key, "is 0 in every row");
  }

  InputError past_limit() const
  {
    return {tables_key,
            concat("the table is past the limit of ", limits::table_rows, " rows or ",
                   limits::table_columns, " columns"),
            path};
  }

  /// Chooses the column that the rows go by. A column of names that is headed "material" is not a
  /// key.
  void find_key(const TableHeader &header)
  {
    const auto names_key = [&](const std::string &name) { return header.names_key(name); };
    key = std::find_if(names.begin(), names.end(), names_key) - names.begin();
    for (std::size_t column = key + 1; column < names.size(); ++column) {
      if (!names_key(names[column]) || !has_numbers(column))
        continue;
      if (has_numbers(key))
        throw fault(header_line, column,
                    "is a second key beside " + in_quotes(names[key]) +
                        "; a table has one of thickness, x, t and material");
      key = column;
    }
  }

  /// Whether the first row holds units, or is a horizontal rule. A unit may be written as 1, but
  /// not every unit of the row.
  bool holds_units() const
  {
    static const std::set<std::string> missing = {"nan", "na", "n/a",  "#n/a",
                                                  "inf", "?",  "null", "none"};
    const Cells &cells = rows[0].cells;
    if (rows.size() < 2 || rows[0].line > header_line + 6 || parse_cell(cells[key]) ||
        missing.count(lowercase(cells[key])) != 0)
      return false;
    bool has_one = false;
    bool has_other_unit = false;
    for (std::size_t column = 0; column < cells.size(); ++column) {
      if (parse_cell(cells[column]) && cells[column] != "1")
        return false;
      has_one = has_one || cells[column] == "1";
      has_other_unit = has_other_unit || (column != key && !cells[column].empty() &&
                                          cells[column] != "1" && has_numbers(column));
    }
    return !has_one || has_other_unit;
  }

  /// Decides whether 1,234 is a fraction. It is one only if nothing else in the table shows that
  /// the point is the decimal mark.
  void find_decimal_marks(char separator)
  {
    std::set<char> sure;
    for (const Row &row : rows)
      for (const auto &cell : row.cells)
        if (const auto number = parse_cell(cell);
            number && number->mark != 0 && !number->is_ambiguous)
          sure.insert(number->mark);
    if (sure.count('.') != 0 || (separator == ',' && sure.count(',') == 0))
      ambiguous_marks.insert(',');
    if (sure.count(',') != 0)
      ambiguous_marks.insert('.');
  }

  std::vector<double> checked_layer_ends(double left, const std::vector<double> &thicknesses) const
  {
    for (const auto &cell : rows.back().cells)
      if (names_totals(cell))
        throw fault(rows.back().line, key,
                    "ends with a row of totals, which is no layer; remove it");
    auto ends = layer_ends(left, thicknesses);
    if (const std::size_t k = ends.size() - 1; k < rows.size())
      throw fault(rows[k].line, key,
                  concat("has ", thicknesses[k],
                         thicknesses[k] > 0
                             ? concat(", which double precision loses at x = ", ends[k])
                             : ", and a thickness must not be negative"));
    return ends;
  }

  std::vector<double> sort_points(std::vector<double> places)
  {
    int direction = 0;
    for (std::size_t k = 1; k < places.size(); ++k) {
      const int sign =
          static_cast<int>(places[k] > places[k - 1]) - static_cast<int>(places[k] < places[k - 1]);
      if (sign * direction < 0)
        throw fault(rows[k].line, key,
                    concat("is out of order: ", places[k], " follows ", places[k - 1]));
      direction = sign != 0 ? sign : direction;
    }
    if (direction < 0) {
      std::reverse(places.begin(), places.end());
      std::reverse(rows.begin(), rows.end());
    }
    return places;
  }

  std::vector<double> sort_ids(const std::vector<double> &ids)
  {
    std::map<double, Row> by_id;
    for (std::size_t k = 0; k < ids.size(); ++k) {
      require_id(rows[k], ids[k]);
      if (!by_id.emplace(ids[k], rows[k]).second)
        throw fault(rows[k].line, key, concat("has ", ids[k], " a second time"));
    }
    std::vector<double> sorted;
    for (const auto &[id, row] : by_id) {
      rows[sorted.size()] = row;
      sorted.push_back(id);
    }
    return sorted;
  }

  /// The ids of the group that a @p row names, which are none if the mesh lacks it.
  std::set<unsigned> ids_in(const Row &row, const PhysicalGroups &groups)
  {
    const auto number = parse_cell(row.cells[key]);
    if (!number)
      return groups.ids_named(row.cells[key]).value_or(std::set<unsigned>());
    require_id(row, number->value);
    const PhysicalGroups::Group *group = groups.numbered(number->value);
    if (group != nullptr && !group->has_own_number)
      warnings.push_back(concat(tables_key, ": at ", place(row.line), ", ",
                                groups.doubt_about(number->value).value_or("")));
    return group != nullptr ? group->ids : std::set<unsigned>();
  }

  /// Gives each id of the mesh the row of its group, and sorts them. A table may have more groups
  /// than the mesh.
  std::vector<double> ids_of_groups(const PhysicalGroups &groups)
  {
    std::map<unsigned, Row> by_id;
    for (const Row &row : rows)
      for (const unsigned id : ids_in(row, groups))
        if (const auto [first, is_new] = by_id.emplace(id, row); !is_new)
          throw fault(row.line, key,
                      concat("has ", in_quotes(row.cells[key]), " a second time, or it overlaps ",
                             in_quotes(first->second.cells[key]), " in the mesh"));
    // Rows of numbers are kept even so, since the table may not be used at all.
    if (by_id.empty() && has_numbers(key) && !groups.overlap())
      return sort_ids(numbers(key));
    if (by_id.empty())
      throw fault(rows[0].line, key,
                  "fits no group: " + groups.lack_of(in_quotes(rows[0].cells[key])));
    rows.clear();
    std::vector<double> ids;
    for (const auto &[id, row] : by_id) {
      rows.push_back(row);
      ids.push_back(id);
    }
    return ids;
  }

  void require_id(const Row &row, double id) const
  {
    if (id < 0 || id != std::floor(id))
      throw fault(row.line, key, concat("has ", id, ", which is not a whole number from 0"));
  }

  const std::string &path;
  std::vector<Row> rows;
  std::set<char> ambiguous_marks;
};

} // namespace

Table::Table(const std::string &text, const std::string &path, double left,
             const MeshGroups *groups)
{
  TableReader reader(text, path);
  key = reader.read_key(left, groups);
  header_place = reader.place(reader.header_line);
  warnings = reader.warnings;
  for (std::size_t c = 0; c < reader.names.size(); ++c) {
    const bool is_key = c == reader.key;
    if (reader.names[c].empty() || (is_key && key.kind != Column::Kind::layers))
      continue;
    auto column = std::make_shared<Column>(key);
    try {
      column->values = reader.numbers(c);
    } catch (const InputError &error) {
      column->fault = error;
    }
    column->is_text = !reader.has_numbers(c);
    const auto [entry, is_new] = columns.emplace(reader.names[c], column);
    if (!is_new && !column->is_text && !entry->second->is_text)
      throw reader.fault(reader.header_line, c, "stands twice in the header");
    if (entry->second->is_text)
      entry->second = column;
    if (is_key)
      columns["thickness"] = column;
  }
}

std::vector<double> layer_ends(double left, const std::vector<double> &thicknesses)
{
  std::vector<double> ends = {left};
  long double end = left;
  for (const double thickness : thicknesses) {
    end += thickness;
    if (!(thickness > 1e-12 * std::abs(end)) || !std::isfinite(static_cast<double>(end)))
      break;
    ends.push_back(static_cast<double>(end));
  }
  return ends;
}

} // namespace MicroMacro::internal
