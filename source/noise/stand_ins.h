#pragma once

// Noise for the other meshes that a run compares itself with.

#include "input/range.h"

#include <micromacro/noise/noise_model.h>

namespace MicroMacro::internal {

using NoisePointer = std::shared_ptr<const NoiseModel>;

/// A model whose modes, if it has any, are constant.
class UniformNoise : public NoiseModel {};

/// A model that is given by its covariance, and whose modes therefore depend on the mesh.
class GivenByCovariance {
public:
  virtual ~GivenByCovariance() = default;
  virtual double covariance_at(double x, double y) const = 0;
};

/// Whether the model is known to have the same variance everywhere.
bool has_even_variance(const NoisePointer &model);

/// One mode with the variance of @p model, which is all that the mean depends on.
NoisePointer with_one_mode(const NoisePointer &model);

/// @p model, or one close to it, with the same modes on every mesh of @p span.
NoisePointer with_fixed_modes(const NoisePointer &model, const Span &span);

/// Cholesky's factor of a covariance with pivoting, by (mode, point), until what is left of the
/// variance is below @p tolerance times its largest value.
struct LowRankFactor {
  LowRankFactor(std::size_t n_points,
                const std::function<double(std::size_t, std::size_t)> &covariance, double tolerance,
                std::size_t most_modes);

  std::vector<std::vector<double>> modes;
  std::vector<std::size_t> pivots;
  /// The variance that the modes leave, relative to the largest. A negative one means that it is no
  /// covariance.
  Span remainder;
};

} // namespace MicroMacro::internal
