#pragma once

#include "mesh/cells/reference_cell.h"
#include "sweep/kernels/cell_arrays.h"

namespace MicroMacro::internal {

/// The eigenvalues and eigenvectors of upwind streaming along one axis of a hypercube.
LineModes line_modes_of(const ReferenceCell &element);

} // namespace MicroMacro::internal
