// The order in which an angle set visits the cells.
#pragma once

#include "sweep/sweep_plan.h"

namespace MicroMacro::internal {

/// A direction whose cosine to a face's normal is below this runs along the face, up to rounding.
constexpr double grazing_cosine = 1e-12;

/// How the directions of an angle set cross one face of a cell. On a distorted mesh, some may enter
/// while others leave.
struct FaceFlow {
  bool enters = false;
  bool leaves = false;
  /// The sum of v·n over the directions and the nodes of the face.
  double net = 0;
};

/// The flow through each face of the grid. The two sides of a face agree, whatever the rounding.
std::vector<FaceFlow> face_flows(const DomainGrid &grid, const SweepPlan &plan,
                                 const SweepPlan::AngleSet &angle_set);

/// An order of the cells in which each comes after those that mostly flow into it. A cycle is cut
/// at the cell that has waited longest.
std::vector<std::uint32_t> upwind_order(const DomainGrid &grid, const std::vector<FaceFlow> &flows);

} // namespace MicroMacro::internal
