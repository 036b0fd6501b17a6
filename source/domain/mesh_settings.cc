#include "domain/mesh_settings.h"

#include "base/limits.h"
#include "base/text.h"
#include "domain/mesh_file.h"
#include "input/axis.h"
#include "input/section_scope.h"
#include "input/text_file.h"
#include "machine/resources.h"

namespace MicroMacro::internal {

namespace {

MeshLists box_of(const std::vector<std::vector<double>> &axes)
{
  MeshLists lists{static_cast<unsigned>(axes.size()), {}, {}, {}};
  const std::vector<double> depths = axes.size() > 2 ? axes[2] : std::vector{0.};
  const std::array<std::size_t, 3> strides = {1, axes[0].size(), axes[0].size() * axes[1].size()};
  for (std::size_t k = 0; k < depths.size(); ++k)
    for (std::size_t j = 0; j < axes[1].size(); ++j)
      for (std::size_t i = 0; i < axes[0].size(); ++i) {
        const std::size_t vertex = lists.vertices.size();
        lists.vertices.push_back({axes[0][i], axes[1][j], depths[k]});
        if (i + 1 == axes[0].size() || j + 1 == axes[1].size() ||
            (axes.size() > 2 && k + 1 == depths.size()))
          continue;
        auto &corners = lists.cells.emplace_back().vertices;
        for (unsigned corner = 0; corner < (1U << axes.size()); ++corner)
          corners.push_back(vertex + (corner & 1U) + ((corner >> 1U) & 1U) * strides[1] +
                            (corner >> 2U) * strides[2]);
      }
  return lists;
}

} // namespace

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
  if (n_cells > limits::cells)
    throw InputError(axes.empty() ? "Mesh/Refinements" : "Mesh/Cells",
                     concat(n_cells, " cells are past the limit of ", limits::cells));
}

std::shared_ptr<const DomainMesh> DomainSettings::make_mesh() const
{
  std::vector<std::vector<double>> vertices;
  for (const auto &axis : axes)
    vertices.push_back(axis());
  return axes.empty() ? make_domain_mesh(lists, refinements)
                      : make_domain_mesh(box_of(vertices), 0);
}

} // namespace MicroMacro::internal
