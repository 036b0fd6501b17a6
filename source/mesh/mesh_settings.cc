#include "mesh/mesh_settings.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "input/text_file.h"
#include "machine/resources.h"
#include "mesh/axis.h"
#include "mesh/files/mesh_file.h"
#include "mesh/refinement/refinement.h"
#include "mesh/sides.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

const std::vector<std::string> simplex_choices = {"auto", "whole", "split"};

MeshLists parse_mesh_file(const std::string &path, const std::string &bytes, unsigned dimension)
{
  require_memory(mesh_file_key, 100. * bytes.size(), "use a coarser mesh");
  const bool is_binary =
      bytes.find('\0', 100) != std::string::npos && starts_with(bytes, "$MeshFormat");
  MeshLists lists = !ends_with(lowercase(path), ".msh")
                        ? read_with_deal(path, dimension)
                        : parse_gmsh(is_binary ? bytes : decode_text(bytes, path, mesh_file_key),
                                     path, dimension);
  require_known_cells(lists);
  lists.rounding = rounding_of(lists.vertices);
  return lists;
}

/// Whether the mesh has simplices, and they stay whole.
bool keeps_simplices(const ParameterSection &section, const MeshLists &lists, unsigned degree,
                     bool prefers_split)
{
  const auto is_simplex = [&](const MeshLists::Element &cell) {
    return cell.vertices.size() == lists.dimension + 1;
  };
  if (std::none_of(lists.cells.begin(), lists.cells.end(), is_simplex))
    return false;
  const bool is_mixed = !std::all_of(lists.cells.begin(), lists.cells.end(), is_simplex);
  const std::string &choice = simplex_choices[section.choice("Simplices", simplex_choices)];
  if (choice == "whole" && is_mixed)
    throw InputError(simplices_key, "the mesh has other cells beside its simplices, and one mesh "
                                    "has one kind of cell; use split");
  if (choice != "auto")
    return choice == "whole";
  const bool stays_whole = !is_mixed && degree <= limits::simplex_degree && !prefers_split;
  resolve(section, "Simplices", stays_whole ? "whole" : "split");
  return stays_whole;
}

MeshRecipe recipe_of_simplices(MeshLists lists, unsigned refinements,
                               const std::optional<CellSize> &size)
{
  // The lists take about this much for a cell while they are refined.
  constexpr double bytes_per_cell = 300;
  const double n_cells = std::ldexp(lists.cells.size(), lists.dimension * refinements);
  limits::require_range("Mesh/Refinements", static_cast<std::uint64_t>(std::min(n_cells, 1e18)), 1,
                        UINT32_MAX / (lists.dimension + 1));
  require_memory("Mesh/Refinements", bytes_per_cell * n_cells, "lower it");
  lists = checked_simplices(std::move(lists));
  for (unsigned k = 0; k < refinements; ++k)
    lists = halved_simplices(std::move(lists));
  if (size)
    lists = bisected_simplices(std::move(lists), *size);

  MeshRecipe recipe;
  recipe.is_simplex = true;
  recipe.n_cells = recipe.most_ranks = static_cast<double>(lists.cells.size());
  recipe.make = [shared = std::make_shared<const MeshLists>(std::move(lists))](const Team &team) {
    return make_simplex_mesh(shared, team);
  };
  return recipe;
}

MeshRecipe recipe_of_hypercubes(MeshLists lists, unsigned refinements,
                                const std::optional<CellSize> &size)
{
  MeshRecipe recipe;
  recipe.n_cells = std::ldexp(lists.cells.size(), lists.dimension * refinements);
  if (size) {
    CellSize::require_room(recipe.n_cells);
    return refined_hypercubes(lists, refinements, *size, {});
  }
  // p4est keeps the children of a cell together.
  recipe.most_ranks = recipe.n_cells / (refinements > 0 ? 1U << lists.dimension : 1);
  recipe.make = [shared = std::make_shared<const MeshLists>(std::move(lists)), refinements](
                    const Team &team) { return make_domain_mesh(*shared, refinements, team); };
  return recipe;
}

MeshRecipe recipe_of_box(const ParameterSection &root, const Boundary &boundary,
                         const std::optional<CellSize> &size)
{
  MeshRecipe recipe;
  recipe.n_cells = 1;
  std::vector<MeshSettings> axes;
  std::array<bool, 3> is_periodic = {};
  for (std::size_t axis = 0; axis < SectionScope::of(root).dimension; ++axis) {
    recipe.n_cells *= static_cast<double>(axes.emplace_back(read_axis(root, axis)).cells);
    is_periodic[axis] = (boundary.*sides[2 * axis]).kind == BoundaryKind::periodic;
  }
  const auto vertices = [axes] {
    std::vector<std::vector<double>> of_axes;
    of_axes.reserve(axes.size());
    for (const MeshSettings &axis : axes)
      of_axes.push_back(mesh_vertices(axis));
    return of_axes;
  };
  if (size) {
    CellSize::require_room(recipe.n_cells);
    return refined_hypercubes(lists_of_box(vertices()), 0, *size, is_periodic);
  }
  recipe.most_ranks = recipe.n_cells;
  recipe.make = [vertices](const Team &team) { return make_box_mesh(vertices(), team); };
  return recipe;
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
  section.declare_choice(
      "Simplices", simplex_choices,
      "Whether the triangles or tetrahedra of a file stay whole, or are split "
      "into quadrilaterals or hexahedra. `auto` keeps them whole if the mesh has "
      "no other cells and the degree is 1 or 2.");
}

DomainSettings::DomainSettings(const ParameterSection &root, unsigned degree,
                               const Boundary &boundary, bool prefers_split)
{
  const auto section = root.subsection("Mesh");
  const unsigned dimension = SectionScope::of(root).dimension;
  const unsigned refinements = read_refinements(root);
  const auto size = CellSize::read(root);
  const std::string path = section.text("File");
  if (path.empty()) {
    recipe = recipe_of_box(root, boundary, size);
  } else {
    file_bytes = read_bytes(path, limits::mesh_file_bytes, mesh_file_key);
    MeshLists lists = parse_mesh_file(path, file_bytes, dimension);
    recipe = keeps_simplices(section, lists, degree, prefers_split)
                 ? recipe_of_simplices(std::move(lists), refinements, size)
                 : recipe_of_hypercubes(as_hypercubes(lists), refinements, size);
  }
  recipe.dimension = dimension;
  recipe.size_key = size ? mesh_size_key : path.empty() ? "Mesh/Cells" : "Mesh/Refinements";
}

} // namespace MicroMacro::internal
