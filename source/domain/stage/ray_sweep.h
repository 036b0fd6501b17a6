#pragma once

#include "algebra/krylov.h"
#include "domain/rays/ray_family.h"
#include "domain/stage/stage_coefficients.h"
#include "sweep/sweeper.h"

namespace MicroMacro::internal {

/// Solves a stage for the uncollided particles of one RaySet:
///
///     (α + v·∇/ε − σ λ_N/ε²) u = q
///
/// One sweep does that, unless faces are lagged. GMRES then finds their values first.
class RaySweep {
public:
  /// The first two arguments must outlive this object. All ranks of the team call all functions.
  RaySweep(const StageCoefficients &coefficients, const RaySet &set, double tolerance,
           unsigned n_threads);

  /// The values on the lagged faces for u = εg, as a first guess.
  std::vector<double> lagged_values_of(const double *g) const;

  /// Solves with the isotropic source and the inflows of the @p loads, and with the part
  /// `directional.h` of q. It stores u/ε in `directional.g`, and improves the guess @p lagged.
  void solve(const LoadValues &loads, const DirectionalSource &directional,
             std::vector<double> &lagged);

  /// Adds the first collisions of the last solution, and what walls with an albedo return of it, to
  /// the @p data of the collided particles.
  void feed(StageData &data);

  Workers &workers() { return sweeper.workers; }

private:
  /// Returns the values that the sweep leaves for the lagged faces.
  std::vector<double> sweep(const LoadValues &loads, const DirectionalSource &directional,
                            const double *lagged);

  const DomainMedium &medium;
  const SweepPlan &plan;
  const double tolerance;
  Sweeper sweeper;
  MomentField sources;
  const PetscSettings no_settings;
  /// Empty if no rank has a lagged face.
  std::optional<Gmres> gmres;
};

} // namespace MicroMacro::internal
