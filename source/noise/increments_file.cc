#include "noise/increments_file.h"

#include "base/text.h"
#include "input/delimited_text.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// Splits a row at its separator. A single column with decimal commas has none, so the number of
/// modes decides what a comma means.
std::vector<std::string> split_row(const std::string &line, std::size_t n_modes)
{
  for (const char separator : {';', '\t'})
    if (trim(line).find(separator) != std::string::npos)
      return split_cells(line, separator);
  if (line.find(',') == std::string::npos)
    return split_cells(line, ' ');
  auto fields = split_cells(line, ',');
  if (n_modes == 1 && fields.size() == 2 && line.find_first_of(".\"") == std::string::npos &&
      line.find(", ") == std::string::npos && !fields[1].empty() && is_digit(fields[1][0]))
    return {fields[0] + "," + fields[1]};
  return fields;
}

std::optional<double> parse_field(const std::string &field)
{
  return parse_double(replace_all(field, ",", "."));
}

/// Whether a row is a header: it has only words, or the column numbers 0, 1, 2, … that pandas
/// writes. A damaged number does not count as a word.
bool is_header(const std::vector<std::string> &fields)
{
  bool has_numbers = false;
  bool counts_columns = fields.size() > 2;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const std::string field = lowercase(fields[k]);
    has_numbers = has_numbers || field.find_first_of("0123456789+-.") == 0 || field == "nan" ||
                  field == "inf" || field == "#n/a";
    counts_columns = counts_columns && field == std::to_string(k);
  }
  return counts_columns || !has_numbers;
}

} // namespace

Matrix<double> parse_increments(const std::string &text, const std::string &path,
                                std::size_t n_modes)
{
  Matrix<double> table(0, n_modes);
  std::size_t line_number = 0;
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    const std::string line = text.substr(begin, end - begin);
    ++line_number;
    const auto failure = [&](const std::string &cause) {
      return InputError(increments_key, cause, concat(path, ":", line_number));
    };
    const auto fields = split_row(line, n_modes);
    if (fields.empty() || starts_with(trim(line), "# ") || (table.rows == 0 && is_header(fields)))
      continue;
    if (fields.size() != n_modes)
      throw failure(
          concat("the row has ", fields.size(), " columns, and the noise has ", n_modes, " modes"));
    for (const auto &field : fields) {
      const auto value = parse_field(field);
      if (!value)
        throw failure(in_quotes(field) + " is not a finite number");
      table.entries.push_back(*value);
    }
    ++table.rows;
  }
  return table;
}

} // namespace MicroMacro::internal
