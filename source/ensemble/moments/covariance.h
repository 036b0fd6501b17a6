#pragma once

#include "ensemble/path_progress.h"

namespace MicroMacro::internal {

/// A step with the noise's factor a gives T y + a B y. With this huge a, and y divided by it, T y
/// is far below rounding. So the ordinary step can apply B too, and no scheme needs a second
/// version.
inline constexpr double dominant_factor = 0x1p100;

/// Carries the covariance V of the state through time. For a stage y⁺ = G y + B (ζ ∘ y) + r with
/// the mean m, where ζ has the covariance Γ:
///
///     V⁺ = G V Gᵀ + B (Γ ∘ (V + m mᵀ)) Bᵀ
///
/// G and B are applied by the ordinary step, to panels of 8 columns.
class Covariance {
public:
  virtual ~Covariance() = default;

  /// Takes one stage. @p mean is the mean state before it.
  virtual void advance(const SplittingStage<double> &stage, const std::vector<double> &mean) = 0;

  /// Gives the @p record of an output time its spread, and adds the trace of V to its energy.
  virtual void observe(const std::vector<double> &mean, double time, PathRecord &record) = 0;

protected:
  /// Whether the noise acts before the step. Then B = G.
  static bool has_noise_first(const EnsembleJob &job)
  {
    return job.discretization.problem().time.scheme == Scheme::implicit;
  }
};

} // namespace MicroMacro::internal
