#include "mesh/mesh_settings.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "input/text_file.h"
#include "machine/resources.h"
#include "mesh/axis.h"
#include "mesh/files/periodic_faces.h"
#include "mesh/refinement/refinement.h"
#include "mesh/sides.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

const std::vector<std::string> simplex_choices = {"auto", "whole", "split"};

/// The contents of the file, or of what a caller has supplied under its name.
std::string mesh_bytes(const ParameterSection &root, const std::string &path)
{
  const auto &supplied = SectionScope::of(root).records->supplied_files;
  const auto found = supplied.find(path.substr(path.rfind('/') + 1));
  return found != supplied.end() ? found->second
                                 : read_bytes(path, limits::mesh_file_bytes, mesh_file_key);
}

/// How the keys of `Mesh` refine a mesh.
struct MeshRefinement {
  explicit MeshRefinement(const ParameterSection &root)
      : halvings(read_refinements(root)), size(CellSize::read(root))
  {
  }

  unsigned halvings;
  std::optional<CellSize> size;
  std::vector<Position> periods;
};

/// Whether the mesh has simplices, and they stay whole.
bool keeps_simplices(const ParameterSection &section, const ListedMesh &mesh,
                     const MeshWishes &wishes)
{
  const MeshLists &lists = mesh.lists;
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
  if (choice == "whole" && mesh.is_curved())
    throw InputError(simplices_key, "whole simplices are straight, and those of this mesh are "
                                    "curved; use split, or a mesh of order 1");
  if (choice != "auto")
    return choice == "whole";
  const bool stays_whole = !is_mixed && !mesh.is_curved() &&
                           wishes.degree <= limits::simplex_degree && !wishes.prefers_split;
  resolve(section, "Simplices", stays_whole ? "whole" : "split");
  return stays_whole;
}

MeshRecipe recipe_of_listed_simplices(const std::shared_ptr<const MeshLists> &lists)
{
  MeshRecipe recipe;
  recipe.is_simplex = true;
  recipe.n_cells = recipe.most_ranks = static_cast<double>(lists->cells.size());
  recipe.make = [lists](const Team &team) { return make_simplex_mesh(lists, team); };
  recipe.refined = [lists](const MeshChoice &choice, const std::vector<Position> &periods) {
    return recipe_of_listed_simplices(
        std::make_shared<const MeshLists>(chosen_simplices(*lists, choice, periods)));
  };
  return recipe;
}

MeshRecipe recipe_of_simplices(MeshLists lists, const MeshRefinement &refinement)
{
  const auto &[refinements, size, periods] = refinement;
  // The lists take about this much for a cell while they are refined.
  constexpr double bytes_per_cell = 300;
  const double n_cells = std::ldexp(lists.cells.size(), lists.dimension * refinements);
  limits::require_range("Mesh/Refinements", static_cast<std::uint64_t>(std::min(n_cells, 1e18)), 1,
                        UINT32_MAX / (lists.dimension + 1));
  require_memory("Mesh/Refinements", bytes_per_cell * n_cells, "lower it");
  for (unsigned k = 0; k < refinements; ++k)
    lists = halved_simplices(std::move(lists));
  if (size)
    lists = bisected_simplices(std::move(lists), *size, periods);
  return recipe_of_listed_simplices(std::make_shared<const MeshLists>(std::move(lists)));
}

MeshRecipe recipe_of_hypercubes(MeshLists given, const MeshRefinement &refinement)
{
  const auto lists = std::make_shared<const MeshLists>(std::move(given));
  const unsigned refinements = refinement.halvings;
  MeshRecipe recipe;
  recipe.n_cells = std::ldexp(lists->cells.size(), lists->dimension * refinements);
  if (refinement.size) {
    CellSize::require_room(recipe.n_cells);
    recipe = refined_hypercubes(lists, refinements, refinement.size, refinement.periods);
  } else {
    // p4est keeps the children of a cell together.
    recipe.most_ranks = recipe.n_cells / (refinements > 0 ? 1U << lists->dimension : 1);
    recipe.make = [lists, refinements](const Team &team) {
      return make_domain_mesh(lists, refinements, team);
    };
  }
  recipe.refined = [lists, refinement](const MeshChoice &choice,
                                       const std::vector<Position> &periods) {
    return refined_hypercubes(lists, refinement.halvings, refinement.size, periods, choice);
  };
  return recipe;
}

/// A box with these vertices along each axis, which a tolerance may replace.
MeshRecipe recipe_of_axes(double n_cells,
                          const std::function<std::vector<std::vector<double>>()> &axes)
{
  MeshRecipe recipe;
  recipe.n_cells = recipe.most_ranks = n_cells;
  recipe.axes = axes;
  recipe.make = [axes](const Team &team) { return make_box_mesh(axes(), team); };
  recipe.refined = [axes](const MeshChoice &choice, const std::vector<Position> &periods) {
    const auto chosen = choice.axes.empty() ? axes() : choice.axes;
    if (!choice.marks.empty() || choice.halvings > 0)
      return refined_hypercubes(std::make_shared<const MeshLists>(lists_of_box(chosen)), 0,
                                std::nullopt, periods, choice);
    double count = 1;
    for (const auto &vertices : chosen)
      count *= static_cast<double>(vertices.size() - 1);
    return recipe_of_axes(count, [own = chosen] { return own; });
  };
  return recipe;
}

/// Makes the meshes of a @p recipe know the @p groups of their file.
MeshRecipe with_groups(MeshRecipe recipe, const std::shared_ptr<const MeshGroups> &groups)
{
  recipe.make = [make = std::move(recipe.make), groups](const Team &team) {
    auto made = make(team);
    made->groups = groups;
    return made;
  };
  recipe.refined = [refined = std::move(recipe.refined),
                    groups](const MeshChoice &choice, const std::vector<Position> &periods) {
    return with_groups(refined(choice, periods), groups);
  };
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
  section.declare("File", "",
                  "A mesh in the place of the box: from Gmsh, or as .vtk, .inp or .unv.",
                  ParameterSection::Kind::file);
  section.declare_choice(
      "Simplices", simplex_choices,
      "Whether the triangles or tetrahedra of a file stay whole, or are split "
      "into quadrilaterals or hexahedra. `auto` keeps them whole if the mesh has "
      "no other cells, they are straight, and the degree is 1 or 2.");
}

GivenMesh::GivenMesh(const ParameterSection &root)
    : bytes(mesh_bytes(root, root.subsection("Mesh").text("File"))),
      mesh(read_mesh_file(root.subsection("Mesh").text("File"), bytes,
                          SectionScope::of(root).dimension),
           SectionScope::of(root).dimension)
{
}

MeshRecipe recipe_of_box(const ParameterSection &root, const Boundary &boundary)
{
  MeshRefinement refinement(root);
  MeshRecipe recipe;
  recipe.dimension = SectionScope::of(root).dimension;
  recipe.n_cells = 1;
  std::vector<MeshSettings> axes;
  for (std::size_t axis = 0; axis < recipe.dimension; ++axis) {
    recipe.n_cells *= static_cast<double>(axes.emplace_back(read_axis(root, axis)).cells);
    if ((boundary.*sides[2 * axis]).kind == BoundaryKind::periodic)
      refinement.periods.emplace_back()[axis] = axes[axis].right - axes[axis].left;
  }
  const auto vertices = [axes] {
    std::vector<std::vector<double>> of_axes;
    of_axes.reserve(axes.size());
    for (const MeshSettings &axis : axes)
      of_axes.push_back(mesh_vertices(axis));
    return of_axes;
  };
  if (refinement.size) {
    CellSize::require_room(recipe.n_cells);
    // The axes have been halved already.
    refinement.halvings = 0;
    recipe = recipe_of_hypercubes(lists_of_box(vertices()), refinement);
  } else {
    recipe = recipe_of_axes(recipe.n_cells, vertices);
  }
  recipe.dimension = axes.size();
  recipe.size_key = refinement.size ? mesh_size_key : "Mesh/Cells";
  return recipe;
}

MeshRecipe recipe_of_file(const ParameterSection &root, ListedMesh mesh, const MeshWishes &wishes,
                          Boundary &boundary)
{
  MeshRefinement refinement(root);
  if (mesh.warning)
    SectionScope::of(root).records->warnings.insert(*mesh.warning);
  const bool is_whole = keeps_simplices(root.subsection("Mesh"), mesh, wishes);
  refinement.periods = join_periodic_faces(mesh, wishes.is_periodic, boundary);
  // An inverted cell would overlap others too, so the cells are checked before the parts.
  MeshLists cells = is_whole ? checked_simplices(mesh.lists) : as_hypercubes(mesh.lists);
  require_glued_parts(mesh);
  MeshRecipe recipe =
      (is_whole ? recipe_of_simplices : recipe_of_hypercubes)(std::move(cells), refinement);
  recipe.dimension = mesh.lists.dimension;
  recipe.size_key = refinement.size ? mesh_size_key : "Mesh/Refinements";
  return with_groups(std::move(recipe), mesh.groups);
}

} // namespace MicroMacro::internal
