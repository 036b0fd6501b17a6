#pragma once

#include "groups/group_system.h"

namespace MicroMacro::internal {

/// The order of the values that are observed of a state with groups. Each field of the carrier
/// comes for all groups of the library. Then follow the other values of each group that is not
/// empty, what the detectors add to their weights, and the single numbers of the state.
struct ObservedGroups {
  explicit ObservedGroups(const GroupSystem &system, std::size_t n_detectors);

  std::size_t first_of_field(std::size_t field, std::size_t library_group) const
  {
    return (field * n_library_groups + library_group) * n_nodes;
  }
  std::size_t correction(std::size_t detector) const { return first_of_rest.back() + detector; }
  std::size_t single(std::size_t which) const { return correction(n_detectors) + which; }
  std::size_t size() const { return single(GroupLayout::n_singles); }

  std::size_t n_library_groups;
  std::size_t n_nodes;
  std::size_t n_fields;
  std::size_t n_detectors;
  /// Where the other values of each group begin, and where the last end.
  std::vector<std::size_t> first_of_rest;
};

/// The unknowns of a problem with groups. Its fields have no images on periodic sides.
class GroupSpace : public Space {
public:
  /// @p system and @p detectors must outlive this object.
  GroupSpace(const GroupSystem &system, const Detectors &detectors);

  unsigned dimension() const override { return carrier.dimension(); }
  const StateLayout &layout() const override { return unknowns; }
  double volume() const override { return carrier.volume(); }
  std::vector<Position> nodes() const override { return carrier.nodes(); }
  std::vector<double> on_density_dofs(std::vector<double> values) const override;
  std::size_t n_groups() const override { return system.layout.n_library_groups; }
  std::vector<double> of_group(const std::vector<double> &field, std::size_t group) const override;
  /// Each group has its own probes. The integrals are sums over the groups.
  const std::vector<NodeWeights> &detectors() const override { return detector_weights; }
  void overlap(const Space &other,
               const std::function<void(const SharedPoint &)> &visit) const override;
  bool observes_whole_state() const override { return false; }
  std::vector<UnknownRole> roles() const override;
  const std::vector<double> &node_masses() const override { return carrier.node_masses(); }

  const Communicator &team() const override { return carrier.team(); }
  std::size_t n_own_nodes() const override { return carrier.n_own_nodes(); }
  const Numbering *numbering(const std::string &axis) const override
  {
    return carrier.numbering(axis);
  }
  /// The values of each group, then the precursors, and then the single numbers.
  std::vector<double> cell_values(const double *g, std::size_t cell) const override;
  void set_cell_values(double *g, std::size_t cell,
                       const std::vector<double> &values) const override;

  /// Makes the weights of the integrals again, after the materials have changed.
  void weigh_integrals();
  /// What group @p g adds to each integral at a @p time on this rank, from its @p densities.
  std::vector<double> integrals_of(std::size_t g, const std::vector<double> &densities,
                                   double time) const;
  /// The weights of the sites of group @p g in the sum of the integrals, each times its entry among
  /// these factors @p of_detectors.
  std::vector<double> weights_of_sites(std::size_t g,
                                       const std::vector<double> &of_detectors) const;
  /// For each current, the weights of ρ that it has if f is isotropic.
  const std::vector<NodeWeights> &currents() const { return current_weights; }

  const std::size_t n_probes;
  const ObservedGroups observed;

private:
  void add_terms(std::size_t g, const NodeWeights &own, NodeWeights &sum) const;
  void weigh_detectors();
  /// The indices in the block of g of the values of a @p cell that belong to no group.
  std::vector<std::size_t> further_values(std::size_t cell) const;

  const GroupSystem &system;
  const Detectors &given;
  const Space &carrier;
  const StateLayout unknowns;
  /// The weights of the sites at t = 0, by (integral, group).
  std::vector<std::vector<std::shared_ptr<const SparseField>>> integral_weights;
  std::vector<NodeWeights> detector_weights;
  std::vector<NodeWeights> current_weights;
};

} // namespace MicroMacro::internal
