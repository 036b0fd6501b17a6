#pragma once

#include "ensemble/job.h"

namespace MicroMacro::internal {

/// The covariance in the middle of a stage: the step has been applied to its columns, but not yet
/// to its rows.
struct HalfStepCovariance {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(is_transposed, tiles);
  }

  std::uint64_t is_transposed = 0;
  /// One or two matrices of 8 × 8 tiles. Empty for a covariance of zero.
  std::vector<Lanes> tiles;
};

/// Carries the exact covariance V through time. For a stage y⁺ = G y + B (ζ ∘ y) + r with the mean
/// m, where ζ has the covariance Z:
///
///     V⁺ = G V Gᵀ + B (Z ∘ (V + m mᵀ)) Bᵀ
///
/// G and B are applied by the ordinary step, to panels of 8 columns. The matrices are far larger
/// than the cache, so one pass does the rows of a stage and the columns of the next, and transposes
/// in place.
class CovarianceRecursion {
public:
  /// @p unfinished is the stepper of the stage that @p stored is in the middle of, if any.
  CovarianceRecursion(const EnsembleJob &job, HalfStepCovariance &stored,
                      const Stepper<double> *unfinished);

  /// Takes one stage. @p mean is the mean state before it.
  void advance(const SplittingStage<double> &stage, const std::vector<double> &mean);

  /// Computes the covariance of ρ by rows, and the variance of every unknown.
  void observe(std::vector<double> &density_covariance, std::vector<double> &variances);

private:
  struct Workspace {
    std::vector<Lanes> panel;
    std::vector<Lanes> noise_panel;
    std::vector<Lanes> noise_covariance;
    std::vector<Lanes> step;
  };

  void for_each_panel(const std::function<void(std::size_t, Workspace &)> &task);
  void finish_panel(std::size_t panel, Workspace &work);
  void weigh_by_noise(std::size_t panel, const std::vector<double> &mean, Workspace &work) const;
  Lanes *first_tile(std::size_t matrix, std::size_t panel);
  std::size_t tile_stride() const;

  const EnsembleJob &job;
  HalfStepCovariance &stored;
  const Stepper<double> *unfinished;
  const std::size_t size;
  const std::size_t n_panels;
  /// Whether the noise acts before the step. Then B = G, and one matrix is enough.
  const bool noise_comes_first;
  const std::vector<std::size_t> sites;
  std::vector<Lanes> unfinished_factor;
  std::vector<Lanes> dominant_factor;
  double noise_step = 0;
  Matrix<double> noise_covariance;
  std::vector<Workspace> workspaces;
};

} // namespace MicroMacro::internal
