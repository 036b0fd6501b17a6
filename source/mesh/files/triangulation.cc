// Converts between lists of cells and deal.II's Triangulation.

#include "mesh/deal_mesh.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/grid_tools.h>

#include <deal.II/distributed/tria.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace MicroMacro::internal {

namespace {

std::string cause_of(const std::exception &error)
{
  std::ostringstream text;
  if (const auto *of_deal = dynamic_cast<const dealii::ExceptionBase *>(&error))
    of_deal->print_info(text);
  return in_quotes(trim(text.str().empty() ? error.what() : text.str()));
}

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
std::shared_ptr<const DomainMesh> refined_mesh(const MeshLists &lists, unsigned refinements,
                                               const Team &team)
{
  const auto mesh = empty_mesh<dim>(*team);
  triangulate(lists, *mesh);
  mesh->refine_global(refinements);
  return as_domain_mesh<dim>({mesh, team, {}, lists.rounding});
}

template <int dim>
MeshLists read_lists(const std::string &path)
{
  dealii::Triangulation<dim> mesh;
  dealii::GridIn<dim>(mesh).read(path);
  MeshLists lists{dim, {}, {}, {}};
  for (const auto &vertex : mesh.get_vertices())
    lists.vertices.push_back({vertex[0], vertex[1], dim > 2 ? vertex[dim - 1] : 0});
  const auto element_of = [](const auto &object, unsigned id) {
    MeshLists::Element element{{}, id};
    for (const unsigned corner : object->vertex_indices())
      element.vertices.push_back(object->vertex_index(corner));
    return element;
  };
  for (const auto &cell : mesh.active_cell_iterators())
    lists.cells.push_back(element_of(cell, cell->material_id()));
  for (const auto &face : mesh.active_face_iterators())
    if (face->at_boundary())
      lists.faces.push_back(element_of(face, face->boundary_id()));
  return lists;
}

/// Whether @p read ends without a crash, which is tried in a child process. GridIn checks most of a
/// file in debug builds only, and otherwise may crash or hang on a damaged one.
bool survives(const std::function<void()> &read)
{
  const pid_t child = fork();
  if (child == 0) {
    const rlimit none{0, 0};
    constexpr rlim_t longest_read_in_seconds = 120;
    const rlimit seconds{longest_read_in_seconds, longest_read_in_seconds};
    setrlimit(RLIMIT_CORE, &none);
    setrlimit(RLIMIT_CPU, &seconds);
    for (const int number : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE})
      std::signal(number, SIG_DFL);
    close(STDERR_FILENO);
    try {
      read();
    } catch (...) {
      // The parent will read the file itself, and then report the error.
      _exit(0);
    }
    _exit(0);
  }
  int status = 0;
  return child < 0 || waitpid(child, &status, 0) != child || WIFEXITED(status);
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
    dealii::GridTools::consistently_order_cells(cells);
    mesh.create_triangulation(vertices, cells, dealii::SubCellData());
  } catch (const dealii::ExceptionBase &error) {
    throw InputError(mesh_file_key,
                     "deal.II cannot make a mesh of these cells: " + cause_of(error));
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

std::shared_ptr<const DomainMesh> make_domain_mesh(const MeshLists &lists, unsigned refinements,
                                                   const Team &team)
{
  return lists.dimension == 2 ? refined_mesh<2>(lists, refinements, team)
                              : refined_mesh<3>(lists, refinements, team);
}

MeshLists read_with_deal(const std::string &path, unsigned dimension)
{
  const auto read = [&] { return dimension == 2 ? read_lists<2>(path) : read_lists<3>(path); };
  const std::string refusal = concat("'", path, "' is damaged, or is no mesh of dimension ",
                                     dimension, " in a format that deal.II reads");
  if (!survives(read))
    throw InputError(mesh_file_key, refusal);
  try {
    return read();
  } catch (const std::exception &error) {
    throw InputError(mesh_file_key, refusal + ": " + cause_of(error));
  }
}

} // namespace MicroMacro::internal
