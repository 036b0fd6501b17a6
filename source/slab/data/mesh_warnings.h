#pragma once

#include "slab/equation.h"

namespace MicroMacro::internal {

/// Warnings about data and noise that do not suit the mesh, because they are not periodic or too
/// fine for it.
std::vector<std::string> mesh_warnings(const SlabEquation<double> &equation);

} // namespace MicroMacro::internal
