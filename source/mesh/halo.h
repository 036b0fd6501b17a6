#pragma once

#include "machine/lanes.h"
#include "machine/routes.h"

namespace MicroMacro::internal {

/// Keeps a field of the nodes the same on all ranks that hold a node. A rank's own nodes come
/// first, and then its copies of those of others.
struct Halo {
  /// Gives the copies their owners' values.
  void fill(double *field) const;
  /// Adds the copies to their owners' values, and clears them.
  void add_to_owners(double *field) const;
  /// Batches run on one rank, which has no copies.
  void fill(Lanes * /*field*/) const {}
  void add_to_owners(Lanes * /*field*/) const {}
  /// Gives all holders of a node the sum of their values.
  template <typename Number>
  void sum(Number *field) const
  {
    add_to_owners(field);
    fill(field);
  }

  std::size_t n_own = 0;
  /// The rank that owns each copy.
  std::vector<unsigned> owners;
  /// The routes from the copies to their owners, and for each copy that arrives here the own node
  /// that it stands for.
  Routes routes;
  std::vector<std::uint32_t> copied;
};

} // namespace MicroMacro::internal
