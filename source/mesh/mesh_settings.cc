#include "mesh/mesh_settings.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "input/text_file.h"
#include "machine/resources.h"
#include "mesh/axis.h"
#include "mesh/files/mesh_file.h"

namespace MicroMacro::internal {

void declare_domain(const ParameterSection &root)
{
  const auto section = root.subsection("Mesh");
  section.declare("Bottom", "0", "The least y of a box.");
  section.declare("Top", "1", "The greatest y.");
  section.declare("Back", "0", "The least z.");
  section.declare("Front", "1", "The greatest z.");
  section.declare(
      "File", "",
      "A mesh from Gmsh, or in another format that deal.II reads, in the place of the box.",
      ParameterSection::Kind::file);
}

DomainSettings::DomainSettings(const ParameterSection &root)
    : dimension(SectionScope::of(root).dimension), refinements(read_refinements(root))
{
  if (const std::string path = root.subsection("Mesh").text("File"); !path.empty()) {
    file_bytes = read_bytes(path, limits::mesh_file_bytes, mesh_file_key);
    require_memory(mesh_file_key, 100. * file_bytes.size(), "use a coarser mesh");
    const bool is_binary =
        file_bytes.find('\0', 100) != std::string::npos && starts_with(file_bytes, "$MeshFormat");
    lists = as_hypercubes(
        !ends_with(lowercase(path), ".msh")
            ? read_with_deal(path, dimension)
            : parse_gmsh(is_binary ? file_bytes : decode_text(file_bytes, path, mesh_file_key),
                         path, dimension));
    n_cells = lists.cells.size();
  } else {
    for (unsigned axis = 0; axis < dimension; ++axis) {
      const MeshSettings settings = read_axis(root, axis);
      n_cells *= settings.cells;
      axes.emplace_back([settings] { return mesh_vertices(settings); });
    }
  }
  n_cells = std::ldexp(n_cells, axes.empty() ? dimension * refinements : 0);
  // p4est keeps the children of a cell together.
  most_ranks =
      std::ldexp(n_cells, axes.empty() && refinements > 0 ? -static_cast<int>(dimension) : 0);
}

std::shared_ptr<const DomainMesh> DomainSettings::make_mesh(const Team &team) const
{
  std::vector<std::vector<double>> vertices;
  for (const auto &axis : axes)
    vertices.push_back(axis());
  return axes.empty() ? make_domain_mesh(lists, refinements, team) : make_box_mesh(vertices, team);
}

} // namespace MicroMacro::internal
