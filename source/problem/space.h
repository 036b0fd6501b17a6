#pragma once

#include "base/position.h"
#include "machine/numbering.h"
#include "mesh/node_weights.h"
#include "problem/state_view.h"
#include "problem/unknown_role.h"

namespace MicroMacro::internal {

/// A quadrature point for integrals that compare fields of two spaces.
struct SharedPoint {
  double weight = 0;
  /// The index of the part of the domain that holds the point. There are a few, of similar size.
  std::size_t region = 0;
  /// The weights that evaluate a field of each space at the point.
  NodeWeights first;
  NodeWeights second;
};

/// The unknowns of a discretization: where they lie, how the ranks share them, and how detectors
/// read them. None of this changes during a run. The defaults are those of a mesh on one rank.
class Space {
public:
  virtual ~Space() = default;

  virtual unsigned dimension() const = 0;
  virtual const StateLayout &layout() const = 0;
  /// The size of the whole domain. All ranks of the team call this.
  virtual double volume() const = 0;
  /// The positions of this rank's nodes.
  virtual std::vector<Position> nodes() const = 0;
  /// Extends a field of the nodes to the degrees of freedom, which repeat nodes on periodic sides.
  virtual std::vector<double> on_density_dofs(std::vector<double> values) const = 0;
  /// The number of energy groups. A field of the nodes has them one after another, so n_nodes of
  /// the layout counts each node once for each.
  virtual std::size_t n_groups() const { return 1; }
  /// One @p group of a field like Fields::density, on the degrees of freedom of its carrier.
  virtual std::vector<double> of_group(const std::vector<double> &field,
                                       std::size_t /*group*/) const
  {
    return field;
  }
  /// The weights of the probes, followed by those of the integrals.
  virtual const std::vector<NodeWeights> &detectors() const = 0;
  /// Calls @p visit on each point of a rule that integrates fields of both spaces. @p other must be
  /// of the same class, and cover the same domain.
  virtual void overlap(const Space &other,
                       const std::function<void(const SharedPoint &)> &visit) const = 0;

  /// Whether the state is so small that an ensemble averages all of it, as in a slab of one speed.
  /// Threads can then take steps side by side.
  virtual bool observes_whole_state() const { return true; }
  /// The role of each unknown, in the order of the layout.
  virtual std::vector<UnknownRole> roles() const = 0;
  /// The weight of each node of one group in an integral.
  virtual const std::vector<double> &node_masses() const = 0;

  /// The ranks that share the mesh.
  virtual const Communicator &team() const { return *Communicator::alone(); }
  /// The number of nodes that this rank owns. They come first in each group, and the others are
  /// copies.
  virtual std::size_t n_own_nodes() const { return layout().n_nodes; }
  /// The global numbers along an axis of the datasets. Null if that axis is never spread over
  /// ranks.
  virtual const Numbering *numbering(const std::string & /*axis*/) const { return nullptr; }
  /// The values of g in one cell, in an order that does not depend on the partition. Checkpoints
  /// use these two functions where there is a numbering of the axis `cell`.
  virtual std::vector<double> cell_values(const double * /*g*/, std::size_t /*cell*/) const
  {
    return {};
  }
  virtual void set_cell_values(double * /*g*/, std::size_t /*cell*/,
                               const std::vector<double> & /*values*/) const
  {
  }
};

} // namespace MicroMacro::internal
