#pragma once

#include "problem/mesh_description.h"
#include "slab/equation.h"

namespace MicroMacro::internal {

/// A slab as the writers of result files see it.
class SlabDescription : public MeshDescription {
public:
  /// @p equation must outlive this object.
  explicit SlabDescription(const SlabEquation<double> &equation);

  std::vector<Dataset> datasets(const std::vector<const Fields *> &means) const override;
  std::unique_ptr<CellPatches> patches() const override;
  Numbering cell_numbers() const override { return Numbering::of_whole(grid.n_cells()); }
  std::optional<unsigned> material(std::size_t /*cell*/) const override { return std::nullopt; }
  void coordinate_on_lattice(std::size_t cell, unsigned axis, double *values) const override;
  void field_on_lattice(std::size_t cell, const double *field, double *values) const override;
  void flux_on_lattice(std::size_t cell, const Fields &fields, unsigned axis,
                       double *values) const override;

private:
  const SlabGrid &grid;
  const Velocities &velocities;
  /// At each position of the lattice, the shape functions of the nodes and those of the points.
  std::vector<std::vector<double>> node_shapes;
  std::vector<std::vector<double>> point_shapes;
};

} // namespace MicroMacro::internal
