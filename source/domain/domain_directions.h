#pragma once

// Chooses the sets of directions of a problem on a grid. All ranks of the team call the functions
// that take a grid.

#include "mesh/domain_grid.h"
#include "velocity/directions.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// The frame in which the plane mirrors, and after them the largest plane walls, are normal to an
/// axis or lie between two sectors.
DirectionFrame frame_of_walls(const DomainGrid &grid);

/// Whether the images in all mirrors only change signs along the axes of the @p frame.
bool mirrors_follow_axes(const DomainGrid &grid, const DirectionFrame &frame);

/// The directions of this @p order. The rule `composite` follows the walls.
Directions directions_on(const DomainGrid &grid, VelocityRule rule, const DirectionOrder &order);

/// The order for uncollided particles. Empty if they share the directions of the others.
std::optional<DirectionOrder> ray_order_of(const Problem &problem, unsigned dimension);

/// Whether the source or an inflow of a @p problem depends on the direction.
bool has_directed_data(const Problem &problem, const DomainGrid &grid);
bool has_directed_inflow(const DomainGrid &grid);

/// The direction of a @p beam, followed by all that the mirrors can turn it into. Throws an
/// InputError if there are too many.
Directions directions_of_beam(const DomainGrid &grid, const Beam &beam);

} // namespace MicroMacro::internal
