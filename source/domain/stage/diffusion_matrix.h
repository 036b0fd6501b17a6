// The matrix of the diffusion correction, on the continuous nodes:
//
//     D = ∫ α ρ r + ∫ ∇ρ·∇r / (3 σ_transport) + (1/2ε) ∫_walls ρ r (1 − albedo)/(1 + albedo)
#pragma once

#include "algebra/krylov.h"
#include "domain/stage/stage_coefficients.h"

namespace MicroMacro::internal {

/// The factor on the equation of each node: ε on an open wall, and 1 elsewhere. With it, ε = 0
/// needs no special case: the equation of a wall becomes its boundary condition.
std::vector<double> row_scales_of(const DomainMedium &medium);

/// The rows of D that this rank owns, multiplied by their scales. All ranks of the team call this.
MatrixRows assemble_diffusion_matrix(const StageCoefficients &coefficients);

} // namespace MicroMacro::internal
