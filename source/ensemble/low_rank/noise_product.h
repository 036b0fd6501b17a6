#pragma once

#include "ensemble/low_rank/factor_modes.h"
#include "ensemble/low_rank/site_rows.h"

namespace MicroMacro::internal {

/// A factor S of the covariance after the noise, S Sᵀ ≈ U Uᵀ + Γ ∘ (Z Zᵀ) with Z = [U, m]. Its
/// columns are those of U, and the products γₖ ∘ zⱼ of a mode of the noise with a column of Z. Of
/// these *pairs* it has the largest.
///
/// S is never formed. All unknowns of a site have the same γₖ, so a product with S costs the
/// unknowns times the columns of Z, and only the sites times the pairs.
class NoiseProduct {
public:
  struct Choice {
    /// The number of columns of U. The mean stands after them in Z.
    std::size_t n_columns;
    /// Whether S has the columns of U. Without them, it is a factor of the noise's term alone.
    bool keeps_columns;
    std::size_t most_pairs;
  };

  /// @p squares has the squared norm of each column of Z. The arguments must outlive this object.
  NoiseProduct(const SiteRows &rows, const FactorModes &noise, const ColumnBlock &z,
               const std::vector<double> &squares, const Choice &choice);

  std::size_t n_columns() const { return starts.back(); }

  /// This rank's part of Sᵀ times the @p states.
  ColumnBlock transposed_times(const ColumnBlock &states) const;
  ColumnBlock times(const ColumnBlock &coefficients) const;

  /// The coefficients x for which S x is U η + Σₖ ξₖ γₖ ∘ (Z η), as far as S has those terms.
  ColumnBlock coefficients_of(const ColumnBlock &xi, const ColumnBlock &eta) const;

private:
  std::size_t n_pairs(std::size_t column) const { return starts[column + 1] - starts[column]; }

  const SiteRows &rows;
  const ColumnBlock &modes;
  const ColumnBlock &z;
  /// The number of columns of U that S has. They come first.
  const std::size_t n_kept;
  /// Where the pairs of each column of Z begin in S. A column is paired with the leading modes.
  std::vector<std::size_t> starts;
};

} // namespace MicroMacro::internal
