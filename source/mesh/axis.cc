#include "mesh/axis.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "expression/features.h"
#include "input/section_scope.h"
#include "mesh/sides.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

namespace {

std::vector<double> halved_to_size(std::vector<double> vertices, const CellSize &size)
{
  for (std::size_t before = 0; vertices.size() > before;) {
    before = vertices.size();
    CellSize::require_room(static_cast<double>(before));
    std::vector<double> finer = {vertices.front()};
    for (auto right = vertices.begin() + 1; right != vertices.end(); ++right) {
      if (*right - right[-1] > size.allowed_in({{right[-1]}, {*right}}, 0))
        finer.push_back((right[-1] + *right) / 2);
      finer.push_back(*right);
    }
    vertices = std::move(finer);
  }
  return vertices;
}

} // namespace

void declare_mesh(const ParameterSection &root)
{
  const auto section = root.subsection("Mesh");
  section.declare_choice("Dimension", {"1", "2", "3"},
                         "A slab, a plane in which nothing depends on z, or space.");
  section.declare("Left", "0", "The left end.");
  section.declare("Right", "auto",
                  "The right end. `auto` is the end of the layers of a table, or else 1.");
  section.declare(
      "Cells", "auto",
      "The number of cells: one for all axes, or one for each. `auto` is 200, or 16 in two "
      "dimensions and 6 in three, with further ends where the layers of a table meet.");
  section.declare("Grading", "s",
                  "An increasing map of s in [0, 1] onto [0, 1] that places the vertices: one for "
                  "all axes, or one for each, separated by semicolons.",
                  ParameterSection::Kind::expression_list);
  section.declare("Refinements", "0", "How often all cells are halved.");
  CellSize::declare(section);
}

unsigned read_dimension(const ParameterSection &root)
{
  return 1 + root.subsection("Mesh").choice("Dimension", {"1", "2", "3"});
}

unsigned read_refinements(const ParameterSection &root)
{
  // More halvings would take even one cell of a slab past limits::cells.
  constexpr unsigned most_refinements = 23;
  return static_cast<unsigned>(root.subsection("Mesh").integer("Refinements", 0, most_refinements));
}

MeshSettings read_axis(const ParameterSection &root, unsigned axis)
{
  const auto section = root.subsection("Mesh");
  const SectionScope &scope = SectionScope::of(root);
  const auto own_of = [&](const auto &all, const std::string &key) {
    if (all.size() != 1 && all.size() != scope.dimension)
      throw InputError(
          section.path(key),
          concat("it has ", all.size(), " entries, and the mesh has dimension ", scope.dimension));
    return all[all.size() == 1 ? 0 : axis];
  };
  const auto &layer_ends = axis == 0 ? scope.layer_ends : std::vector<double>();
  const std::size_t side = 2 * std::size_t{axis};
  MeshSettings mesh;
  mesh.axis = axis;
  mesh.left = section.number(side_names[side]);
  mesh.grading = own_of(section.expressions("Grading", {"s"}), "Grading");
  if (!is_automatic(section, side_names[side + 1])) {
    mesh.right = section.number(side_names[side + 1]);
  } else {
    mesh.right = layer_ends.empty() ? 1 : *std::max_element(layer_ends.begin(), layer_ends.end());
    resolve(section, side_names[side + 1], exact_text(mesh.right));
  }

  constexpr std::array<std::uint64_t, 3> usual_cells = {200, 16, 6};
  const auto counts = split_list(section.path("Cells"), section.text("Cells"), ',');
  if (is_automatic(section, "Cells") && !scope.layer_ends.empty()) {
    mesh.cells = usual_cells[scope.dimension - 1];
    mesh.layer_ends = layer_ends;
  } else if (counts.size() < 2 || scope.dimension == 1) {
    mesh.cells = read_count(section, "Cells", usual_cells, 1, limits::cells);
  } else {
    const double count = scope.parse(section.path("Cells"), own_of(counts, "Cells"), {})({});
    if (!(count >= 1 && count <= limits::cells && count == std::floor(count)))
      throw InputError(
          section.path("Cells"),
          concat(count, " is not a whole number from 1 to the limit of ", limits::cells));
    mesh.cells = static_cast<std::size_t>(count);
  }
  mesh.cells <<= read_refinements(root);
  limits::require_range("Mesh/Refinements", mesh.cells, 1, limits::cells);
  if (scope.dimension == 1)
    mesh.size = CellSize::read(root);
  return mesh;
}

std::vector<double> mesh_vertices(const MeshSettings &settings)
{
  const double length = settings.right - settings.left;
  if (!(length >= 1e-50 && length <= 1e50))
    throw InputError(concat("Mesh/", side_names[2 * std::size_t{settings.axis} + 1]),
                     concat(settings.right, " must be greater than Mesh/",
                            side_names[2 * std::size_t{settings.axis}], " = ", settings.left,
                            ", by 1e-50 to 1e50"));
  for (const double end : {0., 1.})
    if (!(std::abs(settings.grading(end) - end) <= 1e-12))
      throw InputError("Mesh/Grading", concat("it must increase from 0 to 1, but maps ", end,
                                              " to ", exact_text(settings.grading(end))));

  std::vector<double> vertices = {settings.left};
  double previous = 0;
  for (std::size_t i = 1; i <= settings.cells; ++i) {
    const double s = static_cast<double>(i) / static_cast<double>(settings.cells);
    const double place = i == settings.cells ? 1 : settings.grading(s);
    if (!(place > previous))
      throw InputError("Mesh/Grading", concat("it does not increase at s = ", s,
                                              ", where it goes "
                                              "from ",
                                              previous, " to ", place));
    const double x = i == settings.cells ? settings.right : settings.left + length * place;
    if (!(x - vertices.back() > std::max(1e-14 * std::abs(x), 1e-30 * length)))
      throw InputError("Mesh/Cells", concat("the cell at x = ", x,
                                            " is too small for double precision; use "
                                            "fewer cells or a milder Mesh/Grading"));
    vertices.push_back(x);
    previous = place;
  }
  vertices = with_vertices_at(vertices, settings.layer_ends);
  return settings.size ? halved_to_size(vertices, *settings.size) : vertices;
}

std::vector<double> with_vertices_at(const std::vector<double> &vertices,
                                     std::vector<double> places)
{
  const auto is_outside = [&](double x) {
    return x < vertices.front() || x > vertices.back() || !are_apart(x, vertices.front()) ||
           !are_apart(x, vertices.back());
  };
  places.erase(std::remove_if(places.begin(), places.end(), is_outside), places.end());
  if (places.empty())
    return vertices;
  places.insert(places.end(), {vertices.front(), vertices.back()});
  places = distinct_places(places);
  auto all = places;
  // A vertex that is nearer to a place than this share of its cell would leave a sliver.
  constexpr double sliver = 0.3;
  for (std::size_t k = 1; k + 1 < vertices.size(); ++k) {
    const auto next = std::lower_bound(places.begin(), places.end(), vertices[k]);
    if (*next - vertices[k] >
            (next + 1 == places.end() ? 0 : sliver) * (vertices[k + 1] - vertices[k]) &&
        vertices[k] - next[-1] >
            (next - 1 == places.begin() ? 0 : sliver) * (vertices[k] - vertices[k - 1]))
      all.push_back(vertices[k]);
  }
  return distinct_places(all);
}

} // namespace MicroMacro::internal
