#include "materials/library_table.h"

#include "base/limits.h"
#include "base/physical_groups.h"
#include "base/text.h"
#include "input/delimited_text.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> named_columns = {
    "material", "group",    "family",     "temperature", "total",       "chi",  "chi_prompt",
    "nu",       "velocity", "nu_fission", "energy_low",  "energy_high", "beta", "lambda"};

/// The name of a column without its unit, as in `Total (1/cm)`.
std::string column_name(const std::string &cell)
{
  return lowercase(as_identifier(trim(cell.substr(0, cell.find_first_of("([")))));
}

bool names_rows(const std::vector<std::string> &cells)
{
  return cells.size() > 1 && std::any_of(cells.begin(), cells.end(), [](const std::string &cell) {
           return column_name(cell) == "group" || column_name(cell) == "family";
         });
}

/// A misspelt column would become a weight, and its data would be lost without a word.
void refuse_misspelt(const std::string &column, const std::string &place)
{
  // One slip in four letters is a misspelling, but no more than two in all.
  const auto resembles = [](const std::string &word, const std::string &known) {
    return edit_distance(word, known) <= std::min<std::size_t>(word.size() / 4, 2);
  };
  std::string advice;
  for (const std::string &known : named_columns)
    advice = resembles(column, known) ? concat("; did you mean '", known, "'?") : advice;
  if (const std::string stem = column.substr(0, column.find_first_of("_0123456789"));
      starts_with(column, "scatter") || resembles(stem, "scatter"))
    advice = "; the scattering to group 2 is scatter_2, and its first moment scatter_p1_2";
  if (starts_with(column, "speed") || ends_with(column, "_velocity"))
    advice = "; the speed of a group is velocity";
  if (!advice.empty())
    throw InputError(library_key,
                     "the column " + in_quotes(column) + " would only be a weight, so rename it" +
                         advice,
                     place);
}

} // namespace

std::optional<IndexedColumn> indices_of(const std::string &column, const std::string &stem)
{
  const auto words = split(column, '_');
  const auto is_index = [](const std::string &word) { return is_digits(word) && word.size() < 9; };
  if (words[0] != stem || words.size() < 2 || words.size() > 3 || !is_index(words.back()))
    return std::nullopt;
  if (words.size() == 2)
    return IndexedColumn{0, std::stoul(words[1])};
  if (!starts_with(words[1], "p") || !is_index(words[1].substr(1)))
    return std::nullopt;
  return IndexedColumn{std::stoul(words[1].substr(1)), std::stoul(words[2])};
}

bool is_known_column(const std::string &column)
{
  return std::count(named_columns.begin(), named_columns.end(), column) != 0 ||
         indices_of(column, "scatter") || indices_of(column, "chi");
}

LibraryTable::LibraryTable(const LibraryFile &file) : path(file.path)
{
  char separator = 0;
  for (const TextRow &row : text_rows(file.bytes)) {
    const std::string place = concat(path, ":", row.line);
    if (separator != 0 && !row.is_marked)
      if (const auto cells = split_cells(row.text, separator); !cells.empty())
        rows.push_back(read_row(cells, place));
    for (const char candidate : {',', ';', '\t', ' '})
      if (const auto cells =
              separator == 0 ? split_cells(row.unmarked(), candidate) : std::vector<std::string>();
          names_rows(cells) && (!row.is_marked || is_known_column(column_name(cells[0])))) {
        separator = candidate;
        read_header(cells, place);
      }
  }
  if (rows.empty())
    throw InputError(library_key, "'" + path +
                                      "' is neither an HDF5 file, nor a table with rows "
                                      "under a column `group` or `family`");
}

void LibraryTable::read_header(const std::vector<std::string> &cells, const std::string &place)
{
  std::transform(cells.begin(), cells.end(), std::back_inserter(columns), column_name);
  is_of_families = std::count(columns.begin(), columns.end(), "group") == 0;
  for (std::string &column : columns) {
    if (!is_known_column(column))
      refuse_misspelt(column, place);
    column = column == "chi_prompt" ? "chi" : column;
  }
  for (const std::string &column : columns)
    if (!column.empty() && std::count(columns.begin(), columns.end(), column) > 1)
      throw InputError(library_key, "the column " + in_quotes(column) + " is there twice", place);
}

LibraryTable::Row LibraryTable::read_row(const std::vector<std::string> &cells,
                                         const std::string &place) const
{
  if (cells.size() > columns.size())
    throw InputError(
        library_key,
        concat("the row has ", cells.size(), " cells, and the header ", columns.size()), place);
  Row row;
  row.place = place;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const std::string &cell = k < cells.size() ? cells[k] : "";
    const auto number = parse_cell(cell);
    if (columns[k] == "material" && !cell.empty())
      row.material = cell;
    else if (number && !columns[k].empty())
      row.values[columns[k]] = number->value;
    else if (is_known_column(columns[k]) || columns[k] == "fission")
      throw InputError(
          library_key,
          concat("the column ", in_quotes(columns[k]),
                 cell.empty() ? " is empty" : " has no number, but " + in_quotes(cell)),
          place);
  }
  const std::string key = is_of_families ? "family" : "group";
  const double number = row.values.extract(key).mapped();
  const auto most = is_of_families ? limits::delayed_families : limits::groups;
  if (!(number >= 1 && number <= most && number == std::floor(number)))
    throw InputError(
        library_key,
        concat("the ", key, " is ", number, ", and must be a whole number from 1 to ", most),
        place);
  row.number = static_cast<std::size_t>(number);
  if (const auto temperature = row.values.extract("temperature"))
    row.temperature = temperature.mapped();
  return row;
}

} // namespace MicroMacro::internal
