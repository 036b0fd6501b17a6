#pragma once

#include "ensemble/moments/column_view.h"
#include "ensemble/moments/covariance.h"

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

/// A Covariance that keeps all of V, on one rank. The matrices are far larger than the cache, so
/// one pass does the rows of a stage and the columns of the next, and transposes in place.
class FullCovariance final : public Covariance {
public:
  /// @p unfinished is the stage that @p stored is in the middle of, if any.
  FullCovariance(const EnsembleJob &job, HalfStepCovariance &stored,
                 const std::optional<SplittingStage<double>> &unfinished);

  /// The bytes of the matrices, of their copy in a checkpoint, and of the covariances of ρ.
  static double bytes_for(const EnsembleJob &job);

  void advance(const SplittingStage<double> &stage, const std::vector<double> &mean) override;
  void observe(const std::vector<double> &mean, double time, PathRecord &record) override;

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
  double diagonal_energy(const ColumnReader &reader, std::vector<double> column,
                         std::size_t index) const;
  Lanes *first_tile(std::size_t matrix, std::size_t panel);
  std::size_t tile_stride() const;

  const EnsembleJob &job;
  HalfStepCovariance &stored;
  std::optional<SplittingStage<double>> unfinished;
  const std::size_t size;
  const std::size_t n_panels;
  /// If so, one matrix is enough.
  const bool noise_comes_first;
  const std::vector<UnknownRole> roles;
  /// The site of each unknown. Those without noise have one more site, at which Γ is zero.
  std::vector<std::size_t> sites;
  std::vector<Lanes> unfinished_factor;
  std::vector<Lanes> dominant_in_lanes;
  double noise_step = 0;
  Matrix<double> noise_covariance;
  std::vector<Workspace> workspaces;
};

} // namespace MicroMacro::internal
