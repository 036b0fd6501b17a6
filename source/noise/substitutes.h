#pragma once

// Substitutes for a noise model, with which runs on different meshes can be compared. The error
// check needs them, and so does a mesh that is shared between ranks.

#include "base/position.h"
#include "expression/range.h"
#include "machine/numbering.h"

#include <micromacro/noise/noise_model.h>

namespace MicroMacro::internal {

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

/// A model with one mode and the variance of @p model. The mean depends on nothing but that
/// variance.
NoisePointer with_one_mode(const NoisePointer &model);

/// A model whose modes do not depend on the mesh or its partition. For most models that is @p model
/// itself. One that is given by its covariance is replaced by a factorization that keeps the
/// variance at @p points within @p tolerance. Throws an InputError if its function is no
/// covariance.
NoisePointer with_fixed_modes(const NoisePointer &model, const std::vector<Position> &points,
                              const Numbering &numbering, double tolerance, std::size_t most_modes);

/// A model whose modes do not depend on the mesh of the slab @p span, with the variance kept to
/// 1e-5.
NoisePointer with_fixed_modes(const NoisePointer &model, const Span &span);

inline std::vector<Position> on_x_axis(const std::vector<double> &x)
{
  std::vector<Position> points(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    points[i][0] = x[i];
  return points;
}

} // namespace MicroMacro::internal
