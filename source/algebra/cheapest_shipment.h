#pragma once

#include "algebra/matrix.h"

namespace MicroMacro::internal {

/// Solves the transportation problem of linear programming. It finds the matrix of shipments ≥ 0
/// whose rows sum to the @p supplies and whose columns sum to the @p demands, at the least total of
/// shipments times @p costs. The costs must not be negative, and both lists must have the same sum.
/// Few shipments differ from 0: at most one for each row and each column.
Matrix<double> cheapest_shipment(const Matrix<double> &costs, const std::vector<double> &supplies,
                                 std::vector<double> demands);

} // namespace MicroMacro::internal
