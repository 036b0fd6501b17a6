#pragma once

// Projects data that the grid does not resolve, so that their integrals are kept. In a cell that
// holds a jump or a peak, the data are integrated against each shape function. In other cells they
// are sampled, and a constant corrects the integral.

#include "expression/features.h"
#include "mesh/node_weights.h"
#include "slab/grid.h"
#include "velocity/velocities.h"

namespace MicroMacro::internal {

// Whether samples at the nodes, the points or the velocities are enough to represent the data.
bool nodes_resolve(const Features &features, const SlabGrid &grid);
bool points_resolve(const Features &features, const SlabGrid &grid);
bool velocities_resolve(const Features &features, const Velocities &velocities);

/// Several values for each x, such as one for each velocity.
using Profile = std::function<std::vector<double>(double x)>;

/// The projected data, by (node, value).
std::vector<double> project_on_nodes(const Profile &data, const Features &features,
                                     const SlabGrid &grid);

/// The projected data, by (point, value). With @p is_bounded, they stay within the range that the
/// data have in each cell.
std::vector<double> project_on_points(const Profile &data, const Features &features,
                                      const SlabGrid &grid, bool is_bounded = false);

/// Whether the data break or peak inside the cell.
bool holds_feature(const Features &features, const Span &cell);

/// For each velocity, the rule that averages data over its share of [−1, 1]. With @p by_current the
/// averages keep the integral of |v| f, and otherwise that of f.
std::vector<QuadratureRule> velocity_averages(const Features &features,
                                              const Velocities &velocities, bool by_current);

/// The weights that evaluate a field of the nodes at @p x in a @p cell.
NodeWeights weights_in_cell(const SlabGrid &grid, std::size_t cell, double x);
/// The same in the cell that holds @p x. Throws an InputError on @p key if there is none.
NodeWeights weights_at_place(const SlabGrid &grid, double x, const std::string &key);

} // namespace MicroMacro::internal
