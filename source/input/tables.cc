#include <micromacro/base/tables.h>

#include "base/limits.h"
#include "expression/formula.h"
#include "input/table.h"
#include "input/text_file.h"

#include <algorithm>

namespace MicroMacro {

using namespace internal;

namespace {

Coefficient from_arrays(Column::Kind kind, Axis axis, const std::vector<double> &keys,
                        const std::vector<double> &values)
{
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (values.empty() || keys.size() != values.size() + (kind == Column::Kind::layers ? 1 : 0) ||
      !std::all_of(values.begin(), values.end(), is_finite) ||
      !std::all_of(keys.begin(), keys.end(), is_finite) ||
      !std::is_sorted(keys.begin(), keys.end()))
    throw InputError(tables_key, kind == Column::Kind::layers
                                     ? "each layer needs a positive thickness and a finite value"
                                     : "the points must ascend, and each needs a finite value");
  auto column = std::make_shared<Column>();
  column->kind = kind;
  column->variable = axis == axis_t ? "t" : "x";
  column->key_header = kind == Column::Kind::layers ? "thickness" : column->variable;
  column->keys = keys;
  column->values = values;
  return Formula(column, axis).as_coefficient();
}

} // namespace

Coefficient layered(const std::vector<double> &thicknesses, const std::vector<double> &values,
                    double left)
{
  std::vector<double> kept_thicknesses;
  std::vector<double> kept_values;
  for (std::size_t k = 0; k < values.size() && thicknesses.size() == values.size(); ++k)
    if (thicknesses[k] != 0) {
      kept_thicknesses.push_back(thicknesses[k]);
      kept_values.push_back(values[k]);
    }
  return from_arrays(Column::Kind::layers, axis_x, layer_ends(left, kept_thicknesses), kept_values);
}

Coefficient linear_in_x(const std::vector<double> &x, const std::vector<double> &values)
{
  return from_arrays(Column::Kind::points, axis_x, x, values);
}

Coefficient linear_in_t(const std::vector<double> &t, const std::vector<double> &values)
{
  return from_arrays(Column::Kind::points, axis_t, t, values);
}

Coefficient from_table(const std::string &path, const std::string &expression, double left)
{
  const Table table(
      decode_text(read_bytes(path, limits::table_bytes, tables_key), path, tables_key), path, left);
  return Formula(tables_key, expression,
                 {{"x", axis_x},
                  {"t", axis_t},
                  {"material", axis_material},
                  {"boundary", axis_boundary}},
                 {{}, table.columns})
      .as_coefficient();
}

} // namespace MicroMacro
