#pragma once

#include "accuracy/resolution.h"
#include "domain/domain.h"
#include "machine/interrupt.h"

namespace MicroMacro::internal {

/// A cell's share of the error of a mesh, for each of its axes. A simplex has all in the first
/// entry.
using CellError = std::array<double, 3>;

/// Estimates where the error of the mesh of a domain is made.
///
/// The part of the density that the degree lacks in a cell is its *roughness*. The error of a
/// steady quantity is about that times the roughness of its importance. Any other error goes by the
/// roughness alone.
std::vector<CellError> domain_cell_errors(const MeshEvidence &evidence, const Interrupt &interrupt);

} // namespace MicroMacro::internal
