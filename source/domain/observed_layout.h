#pragma once

#include <cstddef>

namespace MicroMacro::internal {

/// The order of the values that are observed of a state in two or three dimensions.
struct ObservedLayout {
  /// The fields of the nodes come first: ρ, each component of the flux, and if there are walls the
  /// current that leaves through them.
  std::size_t n_fields() const { return 1 + dimension + (n_walls > 0 ? 1 : 0); }
  std::size_t first_of_wall_field() const { return first_of_flux(dimension); }
  std::size_t first_of_flux(std::size_t axis) const { return (1 + axis) * n_nodes; }
  /// The rest is the same on all ranks of a team.
  std::size_t first_shared() const { return n_fields() * n_nodes; }
  /// The current that leaves through a wall.
  std::size_t outgoing(std::size_t wall) const { return first_shared() + wall; }
  /// What the values inside the cells add to an integral of ρ at the nodes, or the whole of a wall
  /// integral.
  std::size_t integral_correction(std::size_t integral) const
  {
    return outgoing(n_walls) + integral;
  }
  /// What the closed form of the point sources changes in a probe.
  std::size_t probe_correction(std::size_t probe) const
  {
    return integral_correction(n_integrals) + probe;
  }
  std::size_t energy() const { return probe_correction(n_corrected_probes); }
  std::size_t size() const { return energy() + 1; }

  std::size_t dimension;
  std::size_t n_nodes;
  std::size_t n_walls;
  std::size_t n_integrals;
  std::size_t n_corrected_probes;
};

} // namespace MicroMacro::internal
