#pragma once

#include "problem/space.h"
#include "slab/equation.h"

namespace MicroMacro::internal {

/// The weights ∫ w φᵢ of an integral, for each node of each cell. They are accurate also where w
/// jumps inside a cell.
std::vector<double> weights_in_cells(const SlabGrid &grid, const Coefficient &weight);

/// The unknowns of a slab, which one rank holds whole.
class SlabSpace : public Space {
public:
  /// @p equation must outlive this object. Throws an InputError on a probe outside the slab.
  explicit SlabSpace(const SlabEquation<double> &equation);

  unsigned dimension() const override { return 1; }
  const StateLayout &layout() const override { return equation.layout; }
  double volume() const override { return grid.length(); }
  std::vector<Position> nodes() const override;
  std::vector<double> on_density_dofs(std::vector<double> values) const override;
  const std::vector<NodeWeights> &detectors() const override { return detector_weights; }
  void overlap(const Space &other,
               const std::function<void(const SharedPoint &)> &visit) const override;
  std::vector<UnknownRole> roles() const override;
  const std::vector<double> &node_masses() const override { return grid.node_masses; }

private:
  const SlabEquation<double> &equation;
  const SlabGrid &grid;
  std::vector<NodeWeights> detector_weights;
};

} // namespace MicroMacro::internal
