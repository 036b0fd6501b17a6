#pragma once

#include <micromacro/velocity/kernel.h>

#include <optional>

namespace MicroMacro {

/// A set of discrete velocities in [−1, 1].
enum class VelocityRule {
  gauss,        ///< Gauss-Legendre on [−1, 1].
  double_gauss, ///< Gauss-Legendre on each half: the one for walls.
  telegraph,    ///< v = ±1.
  /// Panels that end at 0, near 0, and where the data jump or peak in v. In two and three
  /// dimensions, Gauss rules in the angles, which crowd towards the planes of the walls.
  composite
};

/// The subsections `Velocity` and `Collision`.
struct VelocitySettings {
  /// The quadrature in v.
  VelocityRule quadrature = VelocityRule::gauss;
  /// The number of velocities in all. The telegraph rule ignores it. In two and three dimensions it
  /// is the order n: there are n² directions in the plane, and 2n² in space.
  unsigned points = 16;
  /// The collision operator.
  std::shared_ptr<const CollisionKernel> kernel = one_group_kernel();
  /// In two and three dimensions, the number of azimuths if it is not twice the order. It is a
  /// multiple of 4, and `points` is then the number of polar cosines.
  unsigned azimuths = 0;
  /// The order of the directions for particles that have not yet scattered, or 0 if those share the
  /// other directions. If it is empty, they get their own with a point source or a tolerance.
  std::optional<unsigned> ray_points = std::nullopt;
  /// What `azimuths` is to `points`, for `ray_points`.
  unsigned ray_azimuths = 0;
};

} // namespace MicroMacro
