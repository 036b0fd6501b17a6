#pragma once

#include "algebra/matrix.h"

#include <micromacro/velocity/velocity_settings.h>

#include <array>

namespace MicroMacro::internal {

/// Unit vectors with weights that sum to 1: n Gauss cosines to the z axis times 2n azimuths. In the
/// plane those below it are left out, since they do what their mirror images do.
struct Directions {
  /// Throws an InputError on a rule or an order that makes no such set.
  Directions(const VelocitySettings &settings, unsigned dimension);

  std::size_t size() const { return v.size(); }

  /// The one that a mirror with the unit @p normal turns direction @p j into, or size() if there is
  /// none.
  std::size_t reflected(std::size_t j, const std::array<double, 3> &normal) const;

  /// Row k holds a spherical harmonic, and @p degrees gets its degree. They are orthonormal under
  /// the weights, and go from degree 2 to @p last.
  Matrix<double> harmonics(unsigned last, std::vector<unsigned> &degrees) const;

  unsigned dimension;
  unsigned order;
  /// One quadrant or octant after another, and in it one azimuth after another, each with n/2
  /// cosines.
  std::vector<std::array<double, 3>> v;
  std::vector<double> weights;
};

/// λ₀, …, λ_last. Throws an InputError on a kernel by values that has no such eigenvalues.
std::vector<double> eigenvalues_of(const CollisionKernel &kernel, unsigned last);

} // namespace MicroMacro::internal
