#pragma once

#include "domain/domain.h"
#include "problem/group_mesh.h"

namespace MicroMacro::internal {

/// One energy group in two or three dimensions. Each of its iterations is a sweep, followed by its
/// own diffusion correction.
class DomainGroup : public GroupEquation {
public:
  DomainGroup(const Domain &carrier, const Problem &problem, unsigned degree)
      : domain(carrier, problem, degree)
  {
  }

  Discretization &discretization() override { return domain; }
  void set_medium(GroupMedium medium) override { domain.medium.set_group(std::move(medium)); }
  std::unique_ptr<GroupStep> make_step(double length) const override;
  std::vector<double> densities(const BlockedState<double> &state) const override
  {
    return domain.observer().densities(state);
  }
  std::vector<NodeWeights> wall_detectors() const override;
  NodeGradients gradients(const SolutionPair &solutions) const override;

private:
  Domain domain;
};

} // namespace MicroMacro::internal
