#pragma once

#include "ensemble/low_rank/cut_weights.h"
#include "ensemble/low_rank/noise_product.h"
#include "ensemble/low_rank/random_columns.h"

namespace MicroMacro::internal {

/// A covariance as the sum of two parts.
struct Approximation {
  /// A factor of the first part.
  ColumnBlock kept;
  /// Samples of the second.
  ColumnBlock lost;
};

/// Nyström's approximation of the covariance S Sᵀ after the noise. With trial states T, the weights
/// W and an orthonormal basis Q of Sᵀ W T, its factor is S Q. All ranks of the team make each call.
class Nystrom {
public:
  /// The trial states that there are beyond the rank.
  static constexpr std::size_t oversampling = 16;
  /// For each trial state, the modes of the noise's factor and the pairs that are used. On the
  /// paper's slab, twice as many of either lower the loss by under 5 %.
  static constexpr std::size_t modes_per_trial = 2;
  static constexpr std::size_t pairs_per_trial = 8;

  struct Setting {
    const SiteRows &rows;
    const FactorModes &noise;
    const CutWeights &weights;
    const Communicator &team;
    std::size_t n_trials;
    /// Whether the covariance has U Uᵀ too. If not, it is the noise's term alone.
    bool keeps_columns;
  };

  /// @p z is [U, m]. The references must outlive this object.
  Nystrom(const Setting &setting, const ColumnBlock &z, RandomColumns &random);

  /// The loss has S (1 − Q Qᵀ) Sᵀ, the pairs that S lacks, and the noise's term of the covariance
  /// that has the samples @p lost_earlier.
  Approximation approximate(const ColumnBlock &lost_earlier);

private:
  ColumnBlock mixing(std::size_t count);
  ColumnBlock times_noise(const ColumnBlock &fields, ColumnBlock states) const;
  ColumnBlock weighted_trials();

  const Setting setting;
  const ColumnBlock &z;
  RandomColumns &random;
  const std::size_t n_columns;
  const NoiseProduct product;
};

} // namespace MicroMacro::internal
