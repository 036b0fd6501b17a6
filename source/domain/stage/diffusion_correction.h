#pragma once

#include "domain/stage/diffusion_operator.h"
#include "domain/stage/sweep_source.h"

namespace MicroMacro::internal {

/// The weights σ m of the points, over the greatest σ. A void has a σ that counts only where there
/// is no other. All ranks of the team call this.
std::vector<double> scattering_weights(const DomainMedium &medium);

/// Diffusion synthetic acceleration: turns the result of a sweep into a change of the unknowns.
///
/// R is the particle balance of the swept solution at the nodes, and D the
/// DiffusionOperator. The correction is δ = −D⁻¹R, and ρ changes by δ + ε P Πg, where P averages
/// over the cells at a node with the weights σ m. The other unknowns take their swept values, plus
/// the part of g that Fick's law gives for δ.
template <typename Number>
class DiffusionCorrection {
public:
  /// All arguments must outlive this object.
  DiffusionCorrection(const DiffusionOperator &diffusion, const StageUnknowns &unknowns,
                      SweepSource<Number> &source, SweeperOf<Number> &sweeper);

  /// Stores R in the first entries of @p change, after a sweep with this @p data. All ranks of the
  /// team call this and correct().
  void store_balance(const StageDataOf<Number> *data, Number *change);
  /// Turns D⁻¹R in those entries into the @p change of the unknowns @p x. To save memory, this
  /// overwrites the source of the sweep.
  void correct(const Number *x, Number *change);

  /// P Πg of the last correction, at the nodes.
  const std::vector<Number> &average_of_g() const { return micro_average; }

private:
  /// What the correction adds to εg at one point: drift·v + level.
  struct TraceShift {
    Number drift_along(const Position &v) const
    {
      return v[0] * drift[0] + v[1] * drift[1] + v[2] * drift[2];
    }

    std::array<Number, 3> drift;
    Number level;
  };

  void add_removal(const StageDataOf<Number> *data, Number *residual);

  void add_wall_losses(const StageDataOf<Number> *data, Number *residual);
  void store_gradient(const Number *correction);
  TraceShift shift_at(std::size_t point) const;
  void update_moments(const Number *x, Number *change) const;
  void update_lagged_faces(const Number *x, Number *change) const;
  void update_albedo_walls(const Number *x, Number *change) const;

  const StageCoefficients &coefficients;
  const StageUnknowns &unknowns;
  SweepSource<Number> &source;
  SweeperOf<Number> &sweeper;
  const DomainMedium &medium;
  const DomainGrid &grid;
  const std::vector<double> &row_scales;
  /// The weight of each point in the average P, and the reciprocal of its divisor at each node.
  const std::vector<double> average_weights;
  std::vector<double> average_scales;
  /// The cells that have a lagged outflow or a wall with an albedo.
  std::vector<std::size_t> cells_with_lagged_values;
  std::vector<bool> is_on_mirror = std::vector<bool>(grid.n_points());

  /// P Πg at the nodes.
  std::vector<Number> micro_average;
  /// The current Π((v·n)⁺ εg) at the wall points.
  std::vector<Number> wall_outflows;
};

} // namespace MicroMacro::internal
