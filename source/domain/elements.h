#pragma once

#include "domain/domain_mesh.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

template <int dim>
class ElementsOf : public DomainElements {
public:
  ElementsOf(std::shared_ptr<const dealii::Triangulation<dim>> mesh, unsigned degree);

  MeshCells cells() const override;
  void renumber(const std::vector<std::uint32_t> &numbers) override;
  std::string vtu(double time, const std::vector<double> &mean,
                  const std::vector<double> &deviation,
                  const std::vector<double> &flux) const override;

  const std::shared_ptr<const dealii::Triangulation<dim>> mesh;
  /// Of the elements' degree, so that cells follow the manifolds of the mesh.
  const dealii::MappingQ<dim> mapping;
  dealii::DoFHandler<dim> dofs;
};

/// Throws an InputError if it has hanging nodes or simplices, or is distributed.
template <int dim>
std::shared_ptr<const DomainMesh>
as_domain_mesh(std::shared_ptr<const dealii::Triangulation<dim>> mesh);

} // namespace MicroMacro::internal
