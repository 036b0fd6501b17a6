#pragma once

#include "groups/rounds.h"

namespace MicroMacro::internal {

/// Throws the InputError for a k of 0.
[[noreturn]] void refuse_lack_of_fission();

/// Finds the eigenvalues k and α, and their modes. All ranks of the team call its functions.
class ModeSolver {
public:
  /// The production is multiplied by @p production_scale. @p system and @p state must outlive this
  /// object. The state may be null, unless keep() is called.
  ModeSolver(GroupSystem &system, const GroupViews &state, GroupConditions conditions,
             double production_scale = 1, bool is_adjoint = false);

  /// Returns k, or 0 if nothing is produced.
  double find_k(double tolerance);
  /// Returns the dominant α, which is where k would be 1. It is right to the @p tolerance in that
  /// k, or else to the share @p accuracy of itself. With @p only_growth, it is 0 if α is not
  /// positive.
  double find_alpha(double tolerance, double accuracy, bool only_growth = false);

  /// Stores the last mode in the state, with its precursors in balance. It has a unit production,
  /// or without fission a unit mass.
  void keep();

private:
  /// The rates in the particle balance of the last mode, weighted by its own density.
  struct Balance {
    /// The α at which it would close, if the mode stayed as it is.
    double root(double alpha, double multiplier) const;
    /// The least α for which delayed particles are a gain.
    double lowest_alpha() const;

    /// Each term of the production, with its rate.
    std::vector<std::pair<const Production *, double>> productions;
    double self_production = 0;
    /// The number of particles, ∫φ/u.
    double population = 0;
  };

  void solve(double alpha, double tolerance);
  Balance balance() const;
  double first_decay_rate() const;
  void require_positive_mode() const;

  GroupSystem &system;
  const GroupViews &state;
  StageTask task;
  std::unique_ptr<GroupMatrices> matrices;
  std::vector<double> work;
  std::unique_ptr<GroupRounds> rounds;
  VectorParts iterates;
  double multiplier = NAN;
};

} // namespace MicroMacro::internal
