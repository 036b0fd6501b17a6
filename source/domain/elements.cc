#include "domain/elements.h"

#include <micromacro/base/error.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/data_out.h>

namespace MicroMacro::internal {

namespace {

template <int dim>
class MeshOf : public DomainMesh {
public:
  explicit MeshOf(std::shared_ptr<const dealii::Triangulation<dim>> mesh)
      : mesh(std::move(mesh)),
        watch(this->mesh->signals.any_change.connect([this] { has_changed = true; }))
  {
  }

  unsigned dimension() const override { return dim; }

  std::shared_ptr<DomainElements> elements(unsigned degree) const override
  {
    if (has_changed)
      throw InputError("Mesh", "the triangulation has changed; make a new solver for it");
    return std::make_shared<ElementsOf<dim>>(mesh, degree);
  }

private:
  std::shared_ptr<const dealii::Triangulation<dim>> mesh;
  bool has_changed = false;
  boost::signals2::scoped_connection watch;
};

} // namespace

template <int dim>
ElementsOf<dim>::ElementsOf(std::shared_ptr<const dealii::Triangulation<dim>> mesh, unsigned degree)
    : mesh(std::move(mesh)), mapping(degree), dofs(*this->mesh)
{
  dofs.distribute_dofs(dealii::FE_Q<dim>(degree));
}

template <int dim>
MeshCells ElementsOf<dim>::cells() const
{
  const auto &element = dynamic_cast<const dealii::FE_Q<dim> &>(dofs.get_fe());
  const auto in_deal_order = element.get_poly_space_numbering_inverse();
  dealii::FEValues<dim> values(mapping, element, dealii::QGaussLobatto<dim>(element.degree + 1),
                               dealii::update_quadrature_points);
  std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
  MeshCells cells;
  cells.n_dofs = dofs.n_dofs();
  for (const auto &cell : dofs.active_cell_iterators()) {
    values.reinit(cell);
    cell->get_dof_indices(indices);
    for (unsigned node = 0; node < indices.size(); ++node) {
      Position &position = cells.positions.emplace_back();
      for (unsigned axis = 0; axis < dim; ++axis)
        position[axis] = values.quadrature_point(node)[axis];
      cells.dofs.push_back(static_cast<std::uint32_t>(indices[in_deal_order[node]]));
    }
    for (const unsigned face : cell->face_indices())
      if (cell->at_boundary(face))
        cells.faces.push_back({std::nullopt, cell->face(face)->boundary_id()});
      else
        cells.faces.push_back(
            {std::pair(cell->neighbor(face)->active_cell_index(), cell->neighbor_face_no(face))});
    cells.materials.push_back(cell->material_id());
  }
  return cells;
}

template <int dim>
void ElementsOf<dim>::renumber(const std::vector<std::uint32_t> &numbers)
{
  dofs.renumber_dofs(std::vector<dealii::types::global_dof_index>(numbers.begin(), numbers.end()));
}

template <int dim>
std::string ElementsOf<dim>::vtu(double time, const std::vector<double> &mean,
                                 const std::vector<double> &deviation,
                                 const std::vector<double> &flux) const
{
  std::vector<dealii::Vector<double>> fields;
  fields.emplace_back(mean.begin(), mean.end());
  fields.emplace_back(deviation.begin(), deviation.end());
  for (auto first = flux.begin(); first != flux.end(); first += mean.size())
    fields.emplace_back(first, first + mean.size());
  const char *const names[] = {"mean", "standard_deviation", "mean_flux_x", "mean_flux_y",
                               "mean_flux_z"};
  dealii::DataOut<dim> data;
  data.attach_dof_handler(dofs);
  for (std::size_t k = 0; k < fields.size(); ++k)
    data.add_data_vector(fields[k], names[k], dealii::DataOut<dim>::type_dof_data);
  dealii::Vector<double> materials(mesh->n_active_cells());
  for (const auto &cell : mesh->active_cell_iterators())
    materials[cell->active_cell_index()] = cell->material_id();
  data.add_data_vector(materials, "material", dealii::DataOut<dim>::type_cell_data);
  data.build_patches(mapping, dofs.get_fe().degree, dealii::DataOut<dim>::curved_inner_cells);

  dealii::DataOutBase::VtkFlags flags;
  flags.time = std::isinf(time) ? 0 : time;
  flags.print_date_and_time = false;
  flags.write_higher_order_cells = dofs.get_fe().degree > 1;
  flags.compression_level = dealii::DataOutBase::VtkFlags::best_speed;
  data.set_flags(flags);
  std::ostringstream out;
  data.write_vtu(out);
  return out.str();
}

template <int dim>
std::shared_ptr<const DomainMesh>
as_domain_mesh(std::shared_ptr<const dealii::Triangulation<dim>> mesh)
{
  if (mesh->n_active_cells() == 0 || !mesh->all_reference_cells_are_hyper_cube())
    throw InputError("Mesh", "it must consist of quadrilaterals or hexahedra");
  for (const auto &cell : mesh->active_cell_iterators()) {
    if (!cell->is_locally_owned())
      throw InputError("Mesh", "it is distributed, and each rank needs the whole mesh");
    for (const unsigned face : cell->face_indices())
      if (!cell->at_boundary(face) && cell->neighbor(face)->has_children())
        throw InputError("Mesh", "it has hanging nodes, where the nodes of the density would not "
                                 "be those of the sweeps; refine it uniformly, or grade it");
  }
  return std::make_shared<MeshOf<dim>>(std::move(mesh));
}

template class ElementsOf<2>;
template class ElementsOf<3>;
template std::shared_ptr<const DomainMesh>
    as_domain_mesh(std::shared_ptr<const dealii::Triangulation<2>>);
template std::shared_ptr<const DomainMesh>
    as_domain_mesh(std::shared_ptr<const dealii::Triangulation<3>>);

} // namespace MicroMacro::internal
