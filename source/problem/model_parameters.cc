#include "problem/model_parameters.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "input/table.h"
#include "input/text_file.h"
#include "materials/parameters.h"
#include "problem/point_sources.h"

namespace MicroMacro::internal {
namespace {

const char *const default_initial_text = "1 - cos(2*pi*x)";

Coefficient read_initial_condition(const ParameterSection &section)
{
  const char *const key = "Initial condition";
  const Coefficient initial =
      read_coefficient(section, key, position_axes | velocity_axes | of_group);
  const bool is_default =
      section.text(key) == default_initial_text &&
      SectionScope::of(section).records->paths_assigned.count(section.path(key)) == 0;
  return is_default ? Formula::marked_as_default(initial) : initial;
}

void add_columns(const Table &table, SectionScope &scope)
{
  scope.records->warnings.insert(table.warnings.begin(), table.warnings.end());
  if (table.key.kind == Column::Kind::layers)
    scope.layer_ends.insert(scope.layer_ends.end(), table.key.keys.begin(), table.key.keys.end());
  auto &known = scope.symbols.columns;
  for (const auto &[name, column] : table.columns) {
    const bool is_taken = known.count(name) != 0 && !known[name]->is_text;
    const char *const other = is_reserved(name, scope.dimension)         ? "a variable or function"
                              : scope.symbols.constants.count(name) != 0 ? "a constant"
                              : is_taken ? "a column of another table"
                                         : nullptr;
    if (other == nullptr) {
      known[name] = column;
    } else if (!column->is_text) {
      const InputError clash(
          tables_key, concat("column ", in_quotes(name), " has the name of ", other, "; rename it"),
          table.header_place);
      if (!is_taken || lowercase(name) != "thickness")
        throw InputError(clash);
      // Every table of layers has the column `thickness`, so the clash is an error only if an
      // expression uses it.
      auto ambiguous = std::make_shared<Column>(*column);
      ambiguous->fault = clash;
      known[name] = ambiguous;
    }
  }
}

} // namespace

void declare_model(const ParameterSection &root)
{
  const auto section = root.subsection("Model");
  section.declare("Epsilon", "1", "The scaled mean free path. 0 is the diffusion limit.");
  section.declare("Scattering", "1", "sigma, in the position. It may be 0 where Epsilon is not.");
  section.declare("Absorption", "0",
                  "sigma_a, in the position. Where it is negative, the medium multiplies.");
  section.declare("Source", "0", "S, in the position, the velocity and t.");
  section.declare("Point sources", "",
                  "Such as `2 @ 0.5, 0.5; exp(-t) @ 0.1, 0.9`: isotropic sources, each with its "
                  "strength in t and its place. In a slab they are planes, and in the plane lines.",
                  ParameterSection::Kind::expression_list);
  section.declare("Initial condition", default_initial_text,
                  "f at t = 0, in the position and the velocity. Set it to 0 for an empty medium.");
  section.declare("Constants", "",
                  "Definitions such as `a=1, b=2*a`. They are known in every expression and "
                  "number but Epsilon, beside `pi` and `epsilon`.");
  section.declare(
      "Tables", "",
      "Files of layers, points, materials or walls, separated by commas. Each column becomes "
      "a variable of the expressions.",
      ParameterSection::Kind::file_list);
}

Constants read_constants(const ParameterSection &root, const Constants &overrides)
{
  const auto section = root.subsection("Model");
  const double epsilon =
      overrides.count("epsilon") != 0 ? overrides.at("epsilon") : section.number("Epsilon");
  return define_constants(section.path("Constants"), section.text("Constants"),
                          {{"epsilon", epsilon}}, overrides);
}

ParameterSection with_own_constants(const ParameterSection &root, const Constants &overrides)
{
  const Constants constants = read_constants(root, overrides);
  for (const auto &[name, value] : constants)
    if (name != "epsilon" && is_reserved(name, SectionScope::of(root).dimension))
      throw InputError("Model/Constants", "the name " + in_quotes(name) +
                                              " is a variable in two and three dimensions");
  return root.with_constants(constants);
}

ParameterSection with_tables(const ParameterSection &root, double left)
{
  SectionScope scope = SectionScope::of(root);
  auto &texts = scope.records->tables;
  const auto paths = split_paths(root.subsection("Model").text("Tables"));
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const auto supplied =
        scope.records->supplied_files.find(paths[k].substr(paths[k].rfind('/') + 1));
    if (k == texts.size() && supplied != scope.records->supplied_files.end())
      texts.emplace_back(*supplied);
    if (k == texts.size())
      texts.emplace_back(
          paths[k],
          decode_text(read_bytes(paths[k], limits::table_bytes, tables_key), paths[k], tables_key));
    add_columns(Table(texts[k].second, texts[k].first, left, scope.symbols.groups.get()), scope);
  }
  return with_library(scope.applied_to(root));
}

Model read_model(const ParameterSection &root, double epsilon)
{
  const auto section = root.subsection("Model");
  // A library takes the place of these two.
  const auto cross_section = [&](const char *key) {
    return SectionScope::of(root).library ? 0. : read_coefficient(section, key, position_axes);
  };
  return {
      epsilon,
      cross_section("Scattering"),
      cross_section("Absorption"),
      read_coefficient(section, "Source", position_axes | velocity_axes | bit(axis_t) | of_group),
      read_initial_condition(section),
      read_point_sources(section, "Point sources")};
}

void declare_degree(const ParameterSection &root)
{
  root.subsection("Mesh").declare(
      "Degree", "auto",
      "The degree of rho: 1 to 6 for a slab, where above 1 it needs the scheme `implicit`, and "
      "otherwise 1 to 4. `auto` is 1 for a slab, and otherwise 2.");
}

unsigned read_degree(const ParameterSection &root)
{
  return static_cast<unsigned>(
      read_count(root.subsection("Mesh"), "Degree", {1, 2, 2}, 1, limits::degree));
}

} // namespace MicroMacro::internal
