#include "slab/mesh.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <cmath>

namespace MicroMacro::internal {

void declare_mesh(const ParameterSection &root)
{
  const auto section = root.subsection("Mesh");
  section.declare("Left", "0", "The left end.");
  section.declare("Right", "1", "The right end.");
  section.declare("Cells", "200", "The number of cells.");
  section.declare("Grading", "s",
                  "An increasing map of s in [0, 1] onto [0, 1] that places the vertices.");
}

MeshSettings read_mesh(const ParameterSection &root)
{
  const auto section = root.subsection("Mesh");
  return {section.number("Left"), section.number("Right"),
          section.integer("Cells", 1, limits::cells), section.expression("Grading", {"s"})};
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
  return vertices;
}

} // namespace MicroMacro::internal
