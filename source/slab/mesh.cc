#include "slab/mesh.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/features.h"
#include "input/section_scope.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

void declare_mesh(const ParameterSection &root)
{
  const auto section = root.subsection("Mesh");
  section.declare("Left", "0", "The left end.");
  section.declare("Right", "auto",
                  "The right end. `auto` is the end of the layers of a table, or else 1.");
  section.declare(
      "Cells", "auto",
      "The number of cells. `auto` is 200, with further ends where the layers of a table meet.");
  section.declare("Grading", "s",
                  "An increasing map of s in [0, 1] onto [0, 1] that places the vertices.");
}

MeshSettings read_mesh(const ParameterSection &root)
{
  const auto section = root.subsection("Mesh");
  const auto &layer_ends = SectionScope::of(root).layer_ends;
  MeshSettings mesh;
  mesh.left = section.number("Left");
  mesh.grading = section.expression("Grading", {"s"});
  if (!is_automatic(section, "Right")) {
    mesh.right = section.number("Right");
  } else {
    mesh.right = layer_ends.empty() ? 1 : *std::max_element(layer_ends.begin(), layer_ends.end());
    resolve(section, "Right", exact_text(mesh.right));
  }
  if (!is_automatic(section, "Cells"))
    mesh.cells = section.integer("Cells", 1, limits::cells);
  else if (layer_ends.empty())
    resolve(section, "Cells", std::to_string(mesh.cells));
  else
    mesh.layer_ends = layer_ends;
  return mesh;
}

std::vector<double> mesh_vertices(const MeshSettings &settings)
{
  const double length = settings.right - settings.left;
  if (!(length >= 1e-50 && length <= 1e50))
    throw InputError("Mesh/Right", concat(settings.right, " must be greater than Mesh/Left = ",
                                          settings.left, ", by 1e-50 to 1e50"));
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
  return with_vertices_at(vertices, settings.layer_ends);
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
  for (std::size_t k = 1; k + 1 < vertices.size(); ++k) {
    const auto next = std::lower_bound(places.begin(), places.end(), vertices[k]);
    if (*next - vertices[k] >
            (next + 1 == places.end() ? 0 : 0.3) * (vertices[k + 1] - vertices[k]) &&
        vertices[k] - next[-1] >
            (next - 1 == places.begin() ? 0 : 0.3) * (vertices[k] - vertices[k - 1]))
      all.push_back(vertices[k]);
  }
  return distinct_places(all);
}

} // namespace MicroMacro::internal
