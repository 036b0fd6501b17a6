#pragma once

#include "domain/domain.h"

#include <deal.II/grid/tria.h>

namespace MicroMacro::internal {

/// The values of a state in each active cell of a triangulation. Those of other ranks are empty.
using CellStates = std::vector<std::vector<double>>;

/// Refines and coarsens the flagged cells of @p mesh, on which the @p domain lies, and carries its
/// @p state to the new cells. The integral of f over a cell and its children stays the same for
/// each direction. All ranks of the mesh call this and the next function.
template <int dim>
CellStates refine_with_state(dealii::Triangulation<dim> &mesh, const Domain &domain,
                             const std::vector<double> &state);

/// The state of the new @p domain, from what refine_with_state() has carried.
std::vector<double> state_of_cells(const Domain &domain, const CellStates &cells);

} // namespace MicroMacro::internal
