#include "mesh/deal_cells.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_simplex_p_bubbles.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace MicroMacro::internal {

namespace {

template <int dim>
class MeshOf : public DomainMesh {
public:
  MeshOf(DealMesh<dim> given, bool has_hanging_nodes)
      : DomainMesh(dim, given.triangulation->all_reference_cells_are_simplex(), given.team),
        mesh(std::move(given)), has_hanging_nodes(has_hanging_nodes),
        watch(mesh.triangulation->signals.any_change.connect([this] { has_changed = true; }))
  {
  }

  MeshCells cells(const ReferenceCell &element) const override
  {
    if (team->any(has_changed))
      throw InputError("Mesh", "the triangulation has changed; refine it through the solver's "
                               "execute_coarsening_and_refinement(), or make a new solver for it");
    DealCells<dim> reader(mesh, element);
    MeshCells cells;
    for (const auto &cell : reader.dofs.active_cell_iterators()) {
      if (!mesh.owns(cell))
        continue;
      const auto positions = reader.positions_of(cell);
      cells.positions.insert(cells.positions.end(), positions.begin(), positions.end());
      const auto dofs = reader.dofs_of(cell);
      cells.dofs.insert(cells.dofs.end(), dofs.begin(), dofs.end());
      cells.materials.push_back(cell->material_id());
    }
    cells.faces = faces(element.n_faces);
    cells.rounding = mesh.lists ? mesh.lists->rounding : 0;
    if (has_hanging_nodes)
      add_hanging_nodes(mesh, reader, cells);
    return cells;
  }

  const dealii::Triangulation<dim> &triangulation() const { return *mesh.triangulation; }

private:
  /// Our number for one of deal.II's faces. That of a simplex is the corner that it lacks.
  unsigned our_face(unsigned face) const
  {
    return !is_simplex ? face : dim == 2 ? (face + 2) % 3 : 3 - face;
  }

  std::vector<MeshCells::Face> faces(unsigned n_faces) const
  {
    using Face = MeshCells::Face;
    std::vector<std::uint32_t> numbers;
    std::uint32_t count = 0;
    for (const auto &cell : mesh.triangulation->active_cell_iterators())
      numbers.push_back(mesh.owns(cell) ? count++ : 0);
    std::vector<Face> all(std::size_t{count} * n_faces);
    for (const auto &cell : mesh.triangulation->active_cell_iterators())
      for (unsigned f = 0; f < n_faces && mesh.owns(cell); ++f) {
        Face &face = all[numbers[cell->active_cell_index()] * n_faces + our_face(f)];
        if (cell->at_boundary(f))
          face = {Face::boundary, cell->face(f)->boundary_id()};
        else if (cell->face(f)->has_children())
          face = {Face::split};
        else if (const auto other = cell->neighbor(f);
                 !other->is_active() || cell->neighbor_is_coarser(f) || !mesh.owns(other))
          face = {Face::remote};
        else
          face = {Face::inner, n_faces * numbers[other->active_cell_index()] +
                                   our_face(cell->neighbor_of_neighbor(f))};
      }
    return all;
  }

  const DealMesh<dim> mesh;
  const bool has_hanging_nodes;
  bool has_changed = false;
  boost::signals2::scoped_connection watch;
};

/// Whether the mesh has hanging nodes. Throws an InputError if they are of a kind that we lack.
template <int dim>
bool finds_hanging_nodes(const DealMesh<dim> &mesh)
{
  bool hangs = false;
  bool is_anisotropic = false;
  for (const auto &cell : mesh.triangulation->cell_iterators())
    if (cell->has_children())
      is_anisotropic = is_anisotropic ||
                       cell->refinement_case() != dealii::RefinementCase<dim>::isotropic_refinement;
    else
      for (const unsigned f : cell->face_indices())
        hangs = hangs || (mesh.owns(cell) && cell->face(f)->has_children());
  if (!mesh.team->any(hangs))
    return false;
  if (!mesh.triangulation->all_reference_cells_are_hyper_cube())
    throw InputError("Mesh", "its simplices have hanging nodes, which only quadrilaterals and "
                             "hexahedra may have; refine it uniformly, or make a new mesh");
  if (is_anisotropic)
    throw InputError("Mesh", "it has hanging nodes, and cells that are cut along one axis only; "
                             "refine its cells along all axes");
  return true;
}

} // namespace

template <int dim>
std::shared_ptr<DomainMesh> as_domain_mesh(DealMesh<dim> mesh)
{
  const dealii::Triangulation<dim> &cells = *mesh.triangulation;
  if (cells.n_global_active_cells() == 0 ||
      !(cells.all_reference_cells_are_hyper_cube() || cells.all_reference_cells_are_simplex()))
    throw InputError("Mesh", "its cells must all be quadrilaterals or hexahedra, or all be "
                             "triangles or tetrahedra");
  bool owns_any = false;
  for (const auto &cell : cells.active_cell_iterators())
    owns_any = owns_any || mesh.owns(cell);
  if (!owns_any)
    throw InputError("Mesh",
                     concat("rank ", mesh.team->rank(),
                            " owns none of its cells; refine it, or spread it over fewer ranks"));
  const bool has_hanging_nodes = finds_hanging_nodes(mesh);
  return std::make_shared<MeshOf<dim>>(std::move(mesh), has_hanging_nodes);
}

template <int dim>
const dealii::Triangulation<dim> &triangulation_of(const DomainMesh &mesh)
{
  return dynamic_cast<const MeshOf<dim> &>(mesh).triangulation();
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> density_element(const CellKind &kind)
{
  if (kind.is_simplex)
    return std::make_unique<dealii::FE_SimplexP_Bubbles<dim>>(kind.degree);
  return std::make_unique<dealii::FE_Q<dim>>(kind.degree);
}

template <int dim>
std::unique_ptr<dealii::Mapping<dim>> cell_mapping(const CellKind &kind)
{
  if (kind.is_simplex)
    return std::make_unique<dealii::MappingFE<dim>>(dealii::FE_SimplexP<dim>(1));
  // This has the degree of the elements, so that cells follow the manifolds of the mesh.
  return std::make_unique<dealii::MappingQ<dim>>(kind.degree);
}

template std::shared_ptr<DomainMesh> as_domain_mesh(DealMesh<2>);
template std::shared_ptr<DomainMesh> as_domain_mesh(DealMesh<3>);
template const dealii::Triangulation<2> &triangulation_of(const DomainMesh &);
template const dealii::Triangulation<3> &triangulation_of(const DomainMesh &);
template std::unique_ptr<dealii::FiniteElement<2>> density_element(const CellKind &);
template std::unique_ptr<dealii::FiniteElement<3>> density_element(const CellKind &);
template std::unique_ptr<dealii::Mapping<2>> cell_mapping(const CellKind &);
template std::unique_ptr<dealii::Mapping<3>> cell_mapping(const CellKind &);

} // namespace MicroMacro::internal
