#include "mesh/deal_mesh.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>

namespace MicroMacro::internal {

namespace {

template <int dim>
class MeshOf : public DomainMesh {
public:
  MeshOf(std::shared_ptr<const dealii::Triangulation<dim>> mesh, const Team &team)
      : DomainMesh(dim, team), mesh(std::move(mesh)),
        watch(this->mesh->signals.any_change.connect([this] { has_changed = true; }))
  {
  }

  MeshCells cells(unsigned degree) const override
  {
    if (team->any(has_changed))
      throw InputError("Mesh", "the triangulation has changed; make a new solver for it");
    const dealii::FE_Q<dim> element(degree);
    dealii::DoFHandler<dim> dofs(*mesh);
    dofs.distribute_dofs(element);
    // The mapping has the degree of the elements, so that cells follow the manifolds of the mesh.
    const dealii::MappingQ<dim> mapping(degree);
    const auto in_deal_order = element.get_poly_space_numbering_inverse();
    dealii::FEValues<dim> values(mapping, element, dealii::QGaussLobatto<dim>(degree + 1),
                                 dealii::update_quadrature_points);
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    MeshCells cells;
    for (const auto &cell : dofs.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      cell->get_dof_indices(indices);
      for (unsigned node = 0; node < indices.size(); ++node) {
        Position &position = cells.positions.emplace_back();
        for (unsigned axis = 0; axis < dim; ++axis)
          position[axis] = values.quadrature_point(node)[axis];
        cells.dofs.push_back(indices[in_deal_order[node]]);
      }
      cells.materials.push_back(cell->material_id());
    }
    cells.faces = faces();
    return cells;
  }

private:
  std::vector<MeshCells::Face> faces() const
  {
    using Face = MeshCells::Face;
    std::vector<std::uint32_t> numbers;
    std::uint32_t count = 0;
    for (const auto &cell : mesh->active_cell_iterators())
      numbers.push_back(cell->is_locally_owned() ? count++ : 0);
    std::vector<Face> all;
    for (const auto &cell : mesh->active_cell_iterators())
      for (unsigned face = 0; face < 2 * dim && cell->is_locally_owned(); ++face)
        if (cell->at_boundary(face))
          all.push_back({Face::boundary, cell->face(face)->boundary_id()});
        else if (!cell->neighbor(face)->is_locally_owned())
          all.push_back({Face::remote});
        else
          all.push_back({Face::inner, 2 * dim * numbers[cell->neighbor(face)->active_cell_index()] +
                                          cell->neighbor_face_no(face)});
    return all;
  }

  std::shared_ptr<const dealii::Triangulation<dim>> mesh;
  bool has_changed = false;
  boost::signals2::scoped_connection watch;
};

} // namespace

template <int dim>
std::shared_ptr<const DomainMesh>
as_domain_mesh(std::shared_ptr<const dealii::Triangulation<dim>> mesh, const Team &team)
{
  if (mesh->n_global_active_cells() == 0 || !mesh->all_reference_cells_are_hyper_cube())
    throw InputError("Mesh", "it must consist of quadrilaterals or hexahedra");
  bool owns_any = false;
  for (const auto &cell : mesh->active_cell_iterators()) {
    owns_any = owns_any || cell->is_locally_owned();
    for (unsigned face = 0; face < 2 * dim && cell->is_locally_owned(); ++face)
      if (!cell->at_boundary(face) && cell->neighbor(face)->has_children())
        throw InputError("Mesh", "it has hanging nodes, where the nodes of the density would not "
                                 "be those of the sweeps; refine it uniformly, or grade it");
  }
  if (!owns_any)
    throw InputError("Mesh",
                     concat("rank ", team->rank(),
                            " owns none of its cells; refine it, or spread it over fewer ranks"));
  return std::make_shared<MeshOf<dim>>(std::move(mesh), team);
}

template std::shared_ptr<const DomainMesh>
as_domain_mesh(std::shared_ptr<const dealii::Triangulation<2>>, const Team &);
template std::shared_ptr<const DomainMesh>
as_domain_mesh(std::shared_ptr<const dealii::Triangulation<3>>, const Team &);

} // namespace MicroMacro::internal
