#pragma once

#include "mesh/domain_grid.h"
#include "problem/mesh_description.h"
#include "velocity/directions.h"

namespace MicroMacro::internal {

/// A mesh of two or three dimensions as the writers of result files see it.
class DomainDescription : public MeshDescription {
public:
  /// Both arguments must outlive this object.
  DomainDescription(const DomainGrid &grid, const Directions &directions);

  std::vector<Dataset> datasets(const std::vector<const Fields *> &means) const override;
  std::vector<std::string> contents() const override;
  std::unique_ptr<CellPatches> patches() const override;
  bool has_simplices() const override { return grid.element.is_simplex; }
  Numbering cell_numbers() const override { return grid.cell_numbers; }
  std::optional<unsigned> material(std::size_t cell) const override { return grid.materials[cell]; }
  void coordinate_on_lattice(std::size_t cell, unsigned axis, double *values) const override;
  void field_on_lattice(std::size_t cell, const double *field, double *values) const override;
  void flux_on_lattice(std::size_t cell, const Fields &fields, unsigned axis,
                       double *values) const override
  {
    field_on_lattice(cell, &fields.flux[axis * fields.density.size()], values);
  }

private:
  const DomainGrid &grid;
  const Directions &directions;
  /// For each position of the lattice, the weights of a cell's nodes.
  std::vector<NodeWeights> lattice;
};

} // namespace MicroMacro::internal
