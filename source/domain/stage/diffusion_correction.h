#pragma once

#include "domain/stage/diffusion_solver.h"
#include "domain/stage/sweep_source.h"

namespace MicroMacro::internal {

/// Diffusion synthetic acceleration: turns the result of a sweep into a change of the unknowns.
///
/// R is the particle balance of the swept solution at the nodes, and D the
/// DiffusionOperator. The correction is δ = −D⁻¹R, and ρ changes by δ + ε P Πg, where P averages
/// over the cells at a node with the weights σ m. The other unknowns take their swept values, plus
/// the part of g that Fick's law gives for δ.
class DiffusionCorrection {
public:
  /// All arguments must outlive this object.
  DiffusionCorrection(const DiffusionOperator &diffusion, const StageUnknowns &unknowns,
                      SweepSource &source, Sweeper &sweeper);

  /// Computes the @p change of the unknowns @p x, which have just been swept with this @p data.
  /// @p inverse stands for D⁻¹. To save memory, this overwrites the source and the moments of the
  /// sweep. All ranks of the team call it.
  void correct(const double *x, const StageData *data, const DiffusionSolver &inverse,
               double *change);

  /// P Πg of the last correction, at the nodes.
  const std::vector<double> &average_of_g() const { return micro_average; }

private:
  /// What the correction adds to εg at one point: drift·v + level.
  struct TraceShift {
    Position drift;
    double level;
  };

  void add_removal(const StageData *data, double *residual);

  void add_wall_losses(const StageData *data, double *residual);
  void store_gradient(const double *correction);
  TraceShift shift_at(std::size_t point) const;
  void update_moments(const double *x, double *change) const;
  void update_lagged_faces(const double *x, double *change) const;
  void update_albedo_walls(const double *x, double *change) const;

  const StageCoefficients &coefficients;
  const StageUnknowns &unknowns;
  SweepSource &source;
  Sweeper &sweeper;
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
  std::vector<double> micro_average;
  /// The current Π((v·n)⁺ εg) at the wall points.
  std::vector<double> wall_outflows;
};

} // namespace MicroMacro::internal
