#pragma once

#include "problem/group_mesh.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// One energy group of a slab. Each of its iterations is a direct solve.
class SlabGroup : public GroupEquation {
public:
  /// @p carrier and @p sites must outlive this object.
  SlabGroup(const Slab &carrier, const Problem &problem, const GroupSites &sites)
      : slab(carrier, problem), sites(sites)
  {
  }

  Discretization &discretization() override { return slab; }
  void set_medium(GroupMedium medium) override { slab.equation.set_medium(std::move(medium)); }
  std::unique_ptr<GroupStep> make_step(double length) const override;
  std::vector<double> densities(const BlockedState<double> &state) const override;
  std::vector<NodeWeights> wall_detectors() const override;
  NodeGradients gradients(const SolutionPair &solutions) const override;

private:
  Slab slab;
  const GroupSites &sites;
};

} // namespace MicroMacro::internal
