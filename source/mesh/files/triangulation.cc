// Makes deal.II's Triangulation from lists of cells.

#include "mesh/deal_mesh.h"

#include "base/text.h"
#include "mesh/formats/mesh_file.h"

#include <micromacro/base/error.h>

#include <deal.II/grid/grid_tools.h>

#include <deal.II/distributed/tria.h>

namespace MicroMacro::internal {

namespace {

template <int dim>
std::shared_ptr<dealii::Triangulation<dim>> empty_mesh(const Communicator &team)
{
  if (team.size() == 1)
    return std::make_shared<dealii::Triangulation<dim>>();
#ifdef DEAL_II_WITH_P4EST
  team.check();
  return std::make_shared<dealii::parallel::distributed::Triangulation<dim>>(team.handle());
#else
  throw InputError(mesh_file_key,
                   "this deal.II has no p4est to spread it; set Ensemble/Ranks per path = 1");
#endif
}

template <int dim>
std::shared_ptr<DomainMesh> refined_mesh(const std::shared_ptr<const MeshLists> &lists,
                                         unsigned refinements, const Team &team)
{
  const auto mesh = empty_mesh<dim>(*team);
  triangulate(*lists, *mesh);
  mesh->refine_global(refinements);
  return as_domain_mesh<dim>({mesh, team, {}, lists});
}

} // namespace

template <int dim>
void triangulate(const MeshLists &lists, dealii::Triangulation<dim> &mesh)
{
  std::vector<dealii::Point<dim>> vertices(lists.vertices.size());
  for (std::size_t k = 0; k < vertices.size(); ++k)
    for (unsigned axis = 0; axis < dim; ++axis)
      vertices[k][axis] = lists.vertices[k][axis];
  std::vector<dealii::CellData<dim>> cells(lists.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    cells[c].vertices.assign(lists.cells[c].vertices.begin(), lists.cells[c].vertices.end());
    cells[c].material_id = lists.cells[c].id;
  }
  try {
    if (cells[0].vertices.size() > dim + 1)
      dealii::GridTools::consistently_order_cells(cells);
    mesh.create_triangulation(vertices, cells, dealii::SubCellData());
  } catch (const dealii::ExceptionBase &error) {
    std::ostringstream cause;
    error.print_info(cause);
    throw InputError(mesh_file_key,
                     "deal.II cannot make a mesh of these cells: " + in_quotes(trim(cause.str())));
  }

  std::map<std::set<std::uint32_t>, unsigned> ids;
  for (const auto &face : lists.faces)
    ids[{face.vertices.begin(), face.vertices.end()}] = face.id;
  for (const auto &face : mesh.active_face_iterators()) {
    if (!face->at_boundary())
      continue;
    std::set<std::uint32_t> corners;
    for (const unsigned corner : face->vertex_indices())
      corners.insert(face->vertex_index(corner));
    if (const auto found = ids.find(corners); found != ids.end())
      face->set_boundary_id(found->second);
  }
}

template void triangulate(const MeshLists &, dealii::Triangulation<2> &);
template void triangulate(const MeshLists &, dealii::Triangulation<3> &);

std::shared_ptr<DomainMesh> make_domain_mesh(const std::shared_ptr<const MeshLists> &lists,
                                             unsigned refinements, const Team &team)
{
  return lists->dimension == 2 ? refined_mesh<2>(lists, refinements, team)
                               : refined_mesh<3>(lists, refinements, team);
}

} // namespace MicroMacro::internal
