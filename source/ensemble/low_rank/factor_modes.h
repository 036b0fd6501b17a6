#pragma once

#include "algebra/column_block.h"
#include "ensemble/low_rank/random_columns.h"
#include "machine/communicator.h"
#include "noise/noise_field.h"

namespace MicroMacro::internal {

/// The leading modes γₖ of ζ, which is the noise's factor of one step less its mean. Its covariance
/// Γ is Σₖ γₖ γₖᵀ and a remainder. A factor that is an exponential has more modes than its noise.
///
/// They come from a Cholesky factorization with pivoting, so Γ itself is never formed. All ranks of
/// the team make each call.
class FactorModes {
public:
  /// The modes are orthogonal with the @p site_weights. @p noise and @p team must outlive this
  /// object.
  FactorModes(const NoiseField &noise, const FactorLaw &law, std::size_t most_modes,
              const std::vector<double> &site_weights, const Communicator &team);

  struct Sample {
    /// Fields with the whole covariance Γ, as columns. A last row of zeros is for the unknowns
    /// without noise.
    ColumnBlock fields;
    /// Their coefficients on the modes. These are standard normals, and independent of the rest of
    /// the field.
    ColumnBlock coefficients;
  };
  Sample sample(std::size_t count, RandomColumns &random) const;

  std::size_t size() const { return mean_squares.size(); }

  const FactorLaw law;
  /// The modes as columns, with the same last row of zeros.
  ColumnBlock modes;
  /// The mean square of each mode over the sites, descending.
  std::vector<double> mean_squares;

private:
  /// The sum of the noise's modes for each column of @p normals, plus @p variance_weight times c.
  ColumnBlock increments(const ColumnBlock &normals, double variance_weight) const;
  ColumnBlock factorize(std::size_t most_modes);
  ColumnBlock coefficients_of(const ColumnBlock &fields) const;

  const NoiseField &noise;
  const Communicator &team;
  /// The site of each pivot, or none if another rank has it.
  std::vector<std::optional<std::size_t>> pivots;
  /// The rows of the Cholesky factor at the pivots, which form a lower triangle.
  std::vector<std::vector<double>> triangle;
  /// The modes are the Cholesky factor times this matrix.
  ColumnBlock rotation;
};

} // namespace MicroMacro::internal
