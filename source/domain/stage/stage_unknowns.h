#pragma once

#include "domain/stage/stage_coefficients.h"

namespace MicroMacro::internal {

/// The vector that GMRES iterates on: all that one sweep needs to know of the solution.
///
/// Its parts are, in this order:
/// - ρ at the nodes, with 0 at those that hang, or that other ranks own;
/// - the moments of g that an anisotropic kernel scatters, without moment 0;
/// - εg on the lagged faces;
/// - for each wall point with an albedo, the outgoing current of εg over that of f = 1.
///
/// The parts after ρ are scaled so that they weigh as much in the norm as ρ does.
class StageUnknowns {
public:
  explicit StageUnknowns(const StageCoefficients &coefficients);

  std::size_t size() const { return first_returned + albedo_points.size(); }
  /// The index of moment @p k ≥ 1 at a @p point.
  std::size_t moment(std::size_t point, std::size_t k) const
  {
    return medium.grid.nodes.size() + point * (medium.basis.size() - 1) + k - 1;
  }
  /// The index of value @p k of the plan's lagged faces.
  std::size_t lagged(std::size_t k) const { return first_lagged + k; }
  /// The index of the current at entry @p k of albedo_points.
  std::size_t returned(std::size_t k) const { return first_returned + k; }

  /// The unknowns of a state, as a first guess. All ranks of the team call this.
  template <typename Number>
  std::vector<Number> of_state(const Number *density, const Number *g) const;

  /// For each unknown, the value of the cell that it belongs to, or the largest if there are
  /// several.
  /// All ranks of the team call this.
  std::vector<double> spread_from_cells(const std::vector<double> &of_cells) const;

  /// The factor on the moments at each point. Empty unless the medium is anisotropic.
  std::vector<double> moment_scales;
  /// The factor on the values of the lagged faces.
  double lagged_scale;
  /// The wall points that have an albedo.
  std::vector<std::size_t> albedo_points;

private:
  const DomainMedium &medium;
  std::size_t first_lagged = 0;
  std::size_t first_returned = 0;
};

} // namespace MicroMacro::internal
