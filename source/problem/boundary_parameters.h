#pragma once

#include "mesh/sides.h"

#include <micromacro/base/parameter_section.h>

namespace MicroMacro::internal {

void declare_boundary(const ParameterSection &root);
Boundary read_boundary(const ParameterSection &root);

/// The axes along which the keys of the six sides make a mesh file periodic.
std::array<bool, 3> read_periodic_axes(const ParameterSection &root);

/// The walls that a problem of this dimension has, each with the start of its keys.
std::vector<std::pair<std::string, const BoundaryEnd *>> walls_of(const Boundary &boundary,
                                                                  unsigned dimension);

/// The key of the inflow of a wall. @p wall_key is that of a side, or one for a wall with an id.
std::string inflow_key(const std::string &wall_key);

} // namespace MicroMacro::internal
