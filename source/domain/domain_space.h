#pragma once

#include "domain/observed_layout.h"
#include "domain/rays/domain_sources.h"
#include "problem/space.h"
#include "sweep/sweep_plan.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// The weight of each point in an integral. Points with the weight 0 are left out.
using PointWeights = std::vector<std::pair<std::size_t, double>>;

/// This rank's unknowns in two or three dimensions.
class DomainSpace : public Space {
public:
  /// @p medium and @p sources must outlive this object. Throws an InputError on a probe outside the
  /// mesh.
  DomainSpace(const DomainMedium &medium, const DomainSources &sources, const Detectors &detectors,
              DataRule rule);

  unsigned dimension() const override { return grid.dimension; }
  const StateLayout &layout() const override { return unknowns; }
  double volume() const override;
  std::vector<Position> nodes() const override { return grid.nodes; }
  std::vector<double> on_density_dofs(std::vector<double> values) const override;
  const std::vector<NodeWeights> &detectors() const override { return detector_weights; }
  /// If the two spaces have different cells, they must be on one rank.
  void overlap(const Space &other,
               const std::function<void(const SharedPoint &)> &visit) const override;
  bool observes_whole_state() const override { return false; }
  std::vector<UnknownRole> roles() const override;
  const std::vector<double> &node_masses() const override { return grid.node_masses; }

  const Communicator &team() const override { return grid.team; }
  std::size_t n_own_nodes() const override { return grid.halo.n_own; }
  const Numbering *numbering(const std::string &axis) const override;
  /// The values go by node. Each node has those of its directions, and then those of each family of
  /// rays.
  std::vector<double> cell_values(const double *g, std::size_t cell) const override;
  void set_cell_values(double *g, std::size_t cell,
                       const std::vector<double> &values) const override;

  const ObservedLayout observed;
  const std::size_t n_probes;
  std::vector<PointWeights> integral_weights;
  /// The weights of the wall integrals, which multiply the currents at the plan's wall points.
  std::vector<PointWeights> wall_weights;
  /// The nodes of each open wall, probe and integral.
  std::vector<std::vector<std::size_t>> watched_nodes;
  std::vector<std::string> warnings;

private:
  void add_integrals(const DomainMedium &medium, const Detectors &detectors, DataRule rule);
  void add_wall_integrals(const DomainMedium &medium, const Detectors &detectors, DataRule rule);
  void find_watched_nodes(const DomainMedium &medium);

  const DomainGrid &grid;
  const SweepPlan &plan;
  const double epsilon;
  const DomainSources &sources;
  const StateLayout unknowns;
  std::vector<NodeWeights> detector_weights;
};

} // namespace MicroMacro::internal
