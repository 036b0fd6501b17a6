#pragma once

#include "domain/data/domain_loads.h"

#include <memory>

namespace MicroMacro::internal {

/// Directions that nothing scatters into, with the plan of their sweeps.
struct RaySet {
  /// @p medium must outlive this object.
  RaySet(const DomainMedium &medium, Directions own);

  const Directions directions;
  const SweepPlan plan;
  /// The medium's basis, in these directions.
  const AngularBasis basis;
};

/// The order of the sums over the directions that results need of uncollided particles u. They go
/// by (point, sum).
struct RaySums {
  explicit RaySums(const DomainGrid &grid)
      : dimension(grid.dimension), per_point(dimension + 2 + grid.n_faces)
  {
  }

  /// Πu, Π(v u)/ε and Π(u²).
  std::size_t density(std::size_t point) const { return point * per_point; }
  std::size_t flux(std::size_t point, std::size_t axis) const { return density(point) + 1 + axis; }
  std::size_t square(std::size_t point) const { return flux(point, dimension); }
  /// The current through a unit area at a wall point.
  std::size_t outgoing(const SweepPlan::WallPoint &at) const
  {
    return square(at.point) + 1 + at.face % (per_point - dimension - 2);
  }

  /// Adds to the @p sums those of the directions of a @p set, whose values u/ε are in @p g.
  void add(const RaySet &set, double epsilon, const double *g, double *sums) const;

  std::size_t dimension;
  std::size_t per_point;
};

/// The particles of some data that have not yet scattered, on directions of their own.
///
/// A state holds u/ε for each direction, in the layout of the set's plan. A steady state holds only
/// the RaySums, so that its directions may be very many.
class RayFamily {
public:
  /// @p medium must outlive this object. All ranks of the team call this and set_data().
  RayFamily(const DomainMedium &medium, Directions own, bool is_steady);

  /// Leaves the old data if it throws.
  void set_data(LoadData data, const Span &times, DataRule rule);

  /// The number of values that a state has at each point.
  std::size_t values_per_point() const;
  /// The sums of the family's @p values in a state.
  std::vector<double> sums_of(const double *values) const;
  /// Calls @p visit with the index of each value at a @p point, in an order that does not depend on
  /// the lanes.
  void for_each_value(std::size_t point, const std::function<void(std::size_t)> &visit) const;

  /// Calls @p sweep on sets that together have all directions. If the directions can be taken a few
  /// at a time, that needs little memory, and their inverses stay in the cache.
  void for_each_set(const std::function<void(const RaySet &)> &sweep) const;

  const DomainMedium &medium;
  const Directions directions;
  const bool is_steady;
  /// The set of all directions. Null as long as they are swept in parts.
  std::unique_ptr<const RaySet> whole;
  std::optional<DomainLoads> loads;
  /// The index of the family's first value in a state's block of g.
  std::size_t first_value = 0;
};

} // namespace MicroMacro::internal
