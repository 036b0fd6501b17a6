#pragma once

#include <micromacro/velocity/kernel.h>

namespace MicroMacro {

/// A set of discrete velocities in [−1, 1].
enum class VelocityRule {
  gauss,        ///< Gauss-Legendre on [−1, 1].
  double_gauss, ///< Gauss-Legendre on each half: the one for walls.
  telegraph,    ///< v = ±1.
  composite     ///< Panels that end at 0, near 0, and where the data jump or peak in v.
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
};

} // namespace MicroMacro
