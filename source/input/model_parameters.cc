#include "input/model_parameters.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "input/table.h"
#include "input/text_file.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> boundary_names = {"periodic", "inflow", "vacuum", "reflecting"};

BoundaryEnd read_end(const ParameterSection &section, const std::string &side)
{
  BoundaryEnd end;
  end.kind = static_cast<BoundaryKind>(section.choice(side, boundary_names));
  // The wall of a slab has one place.
  const unsigned place = SectionScope::of(section).dimension > 1 ? position_axes : 0;
  if (end.kind == BoundaryKind::inflow)
    end.inflow = read_coefficient(section, side + " inflow", place | velocity_axes | bit(axis_t));
  if (end.kind == BoundaryKind::inflow || end.kind == BoundaryKind::vacuum)
    end.albedo = section.number(side + " albedo");
  // A beam that a closed end would swallow is refused, and so it is always read.
  end.beam = read_coefficient(section, side + " beam", bit(axis_t));
  if (trim(section.text(side + " beam")) != "0")
    end.beam_cosine = section.number(side + " beam cosine");
  return end;
}

void add_columns(const Table &table, SectionScope &scope)
{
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
      // Every table of layers has this column, so the clash waits until it is used.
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
  section.declare("Scattering", "1", "sigma, in x. It may be 0 where Epsilon is not.");
  section.declare("Absorption", "0", "sigma_a, in x. Where it is negative, the medium multiplies.");
  section.declare("Source", "0", "S, in x, v and t.");
  section.declare("Initial condition", "1 - cos(2*pi*x)", "f at t = 0, in x and v.");
  section.declare("Constants", "",
                  "Definitions such as `a=1, b=2*a`. They are known in every expression and "
                  "number but Epsilon, beside `pi` and `epsilon`.");
  section.declare("Tables", "",
                  "Files of layers, points or materials, separated by commas. Each column becomes "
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

ParameterSection with_tables(const ParameterSection &root, double left)
{
  SectionScope scope = SectionScope::of(root);
  auto &texts = scope.records->tables;
  const auto paths = split_paths(root.subsection("Model").text("Tables"));
  for (std::size_t k = 0; k < paths.size(); ++k) {
    if (k == texts.size())
      texts.emplace_back(
          paths[k],
          decode_text(read_bytes(paths[k], limits::table_bytes, tables_key), paths[k], tables_key));
    add_columns(Table(texts[k].second, paths[k], left), scope);
  }
  return scope.applied_to(root);
}

Model read_model(const ParameterSection &root, double epsilon)
{
  const auto section = root.subsection("Model");
  return {epsilon, read_coefficient(section, "Scattering", position_axes),
          read_coefficient(section, "Absorption", position_axes),
          read_coefficient(section, "Source", position_axes | velocity_axes | bit(axis_t)),
          read_coefficient(section, "Initial condition", position_axes | velocity_axes)};
}

void declare_boundary(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  section.declare_choice("Left", boundary_names,
                         "The left end. Both ends are periodic or neither is. Walls need the "
                         "scheme `implicit`.");
  section.declare_choice("Right", boundary_names, "The right end.");
  section.declare("Left inflow", "0", "f for v > 0 at a left end that is `inflow`, in v and t.");
  section.declare("Right inflow", "0", "f for v < 0 at a right end that is `inflow`, in v and t.");
  for (const std::string side : {"Left", "Right"}) {
    section.declare(
        side + " beam", "0",
        "The current of a collimated beam that enters at a `vacuum` or `inflow` end, in t.");
    section.declare(side + " beam cosine", "1", "Its cosine to the inward normal, in (0, 1].");
    section.declare(side + " albedo", "0",
                    "The share of the outgoing current that a `vacuum` or `inflow` wall returns "
                    "isotropically.");
  }
}

Boundary read_boundary(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  return {read_end(section, "Left"), read_end(section, "Right")};
}

void declare_degree(const ParameterSection &root)
{
  root.subsection("Mesh").declare(
      "Degree", "1", "The degree of rho, 1 to 6. Above 1 it needs the scheme `implicit`.");
}

unsigned read_degree(const ParameterSection &root)
{
  return static_cast<unsigned>(root.subsection("Mesh").integer("Degree", 1, limits::degree));
}

} // namespace MicroMacro::internal
