#pragma once

// Data that the unknowns are too far apart to see enter by their integrals instead: against each
// shape function in a cell that holds a feature, and by a constant that corrects the samples
// elsewhere.

#include "input/features.h"
#include "slab/grid.h"
#include "velocity/velocities.h"

namespace MicroMacro::internal {

// Whether samples at these places stand for the data.
bool nodes_resolve(const Features &features, const Grid &grid);
bool points_resolve(const Features &features, const Grid &grid);
bool velocities_resolve(const Features &features, const Velocities &velocities);

/// Several values for each x, such as one for each velocity.
using Profile = std::function<std::vector<double>(double x)>;

/// By (node, value).
std::vector<double> project_on_nodes(const Profile &data, const Features &features,
                                     const Grid &grid);

/// By (point, value). With @p is_bounded, they stay within the values that the data take in the
/// cell.
std::vector<double> project_on_points(const Profile &data, const Features &features,
                                      const Grid &grid, bool is_bounded = false);

/// Whether the data break or peak inside the cell.
bool holds_feature(const Features &features, const Span &cell);

/// For each velocity, the rule that averages over its share of [−1, 1]. With @p by_current it keeps
/// the integral of |v| f instead of that of f.
std::vector<Rule> velocity_averages(const Features &features, const Velocities &velocities,
                                    bool by_current);

} // namespace MicroMacro::internal
