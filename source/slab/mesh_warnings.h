#pragma once

#include "slab/equation.h"

namespace MicroMacro::internal {

/// Data and noise that do not suit the mesh: not periodic, or too fine for it.
std::vector<std::string> mesh_warnings(const Equation<double> &equation);

} // namespace MicroMacro::internal
