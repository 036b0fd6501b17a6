#pragma once

#include "algebra/matrix.h"
#include "expression/range.h"

#include <micromacro/velocity/velocity_settings.h>

#include <array>

namespace MicroMacro::internal {

/// The discrete ordinates of two and three dimensions: unit vectors with weights that sum to 1.
/// Order n has n Gauss cosines to the z axis times 2n azimuths. In the plane, the directions with
/// vz < 0 are left out, since they behave as their mirror images do.
struct Directions {
  /// Throws an InputError if the rule or the order gives no such set.
  Directions(const VelocitySettings &settings, unsigned dimension);

  std::size_t size() const { return v.size(); }

  /// The index of −v for direction @p j. In the plane, vz keeps its sign.
  std::size_t opposite(std::size_t j) const;

  /// The spherical harmonics of degrees 2 to @p last at the directions, one in each row. They are
  /// orthonormal under the weights. The degree of each row is appended to @p degrees.
  Matrix<double> harmonics(unsigned last, std::vector<unsigned> &degrees) const;

  unsigned dimension;
  unsigned order;
  /// The unit vectors, one quadrant or octant after another. Within each, one azimuth follows
  /// another, each with its n/2 cosines.
  std::vector<std::array<double, 3>> v;
  std::vector<double> weights;

  /// The part of the sphere that a direction stands for, mirrored into the first octant. Its share
  /// of the area is the direction's weight.
  struct Bin {
    /// The angles from the z axis, and from the x axis.
    Span polar;
    Span azimuth;
  };
  std::vector<Bin> bins;
};

/// The eigenvalues λ₀, …, λ_last of a kernel. Throws an InputError on a kernel by values whose
/// eigenfunctions are not the Legendre polynomials.
std::vector<double> eigenvalues_of(const CollisionKernel &kernel, unsigned last);

} // namespace MicroMacro::internal
