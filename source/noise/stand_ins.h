#pragma once

// Noise for the other meshes that a run compares itself with.

#include "input/range.h"
#include "machine/numbering.h"

#include <micromacro/noise/noise_model.h>

namespace MicroMacro::internal {

using Position = std::array<double, 3>;
using NoisePointer = std::shared_ptr<const NoiseModel>;

/// A model whose modes, if it has any, are constant.
class UniformNoise : public NoiseModel {};

/// A model that is given by its covariance, and whose modes therefore depend on the mesh.
class GivenByCovariance {
public:
  virtual ~GivenByCovariance() = default;
  virtual double covariance_at(const Position &a, const Position &b) const = 0;
};

/// Whether the model is known to have the same variance everywhere.
bool has_even_variance(const NoisePointer &model);

/// One mode with the variance of @p model, which is all that the mean depends on.
NoisePointer with_one_mode(const NoisePointer &model);

/// @p model, or one within @p tolerance of its variance at @p points, with the same modes on every
/// mesh and however the points are spread. Throws an InputError if it is no covariance.
NoisePointer with_fixed_modes(const NoisePointer &model, const std::vector<Position> &points,
                              const Numbering &numbering, double tolerance, std::size_t most_modes);

/// The same in one dimension, to 1e-5.
NoisePointer with_fixed_modes(const NoisePointer &model, const Span &span);

inline std::vector<Position> on_x_axis(const std::vector<double> &x)
{
  std::vector<Position> points(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    points[i][0] = x[i];
  return points;
}

} // namespace MicroMacro::internal
