#pragma once

#include "algebra/matrix.h"
#include "base/position.h"
#include "expression/range.h"

#include <micromacro/velocity/velocity_settings.h>

#include <array>

namespace MicroMacro::internal {

/// The size of a product rule on the sphere.
struct DirectionOrder {
  /// The order n of `Velocity/Points`, with 2n azimuths unless their number is given.
  static DirectionOrder of(unsigned points, unsigned azimuths)
  {
    return {points, azimuths != 0 ? azimuths : 2 * points};
  }

  std::size_t per_quadrant() const { return std::size_t{cosines} / 2 * (azimuths / 4); }
  /// The lowest degree of spherical harmonics that the rule cannot represent.
  unsigned first_missing_degree() const { return std::min(cosines, azimuths / 2); }

  unsigned cosines;
  unsigned azimuths;
};

/// Throws an InputError on @p key unless the @p order gives a rule that is symmetric in all axes.
void check_direction_order(const std::string &key, const DirectionOrder &order,
                           unsigned most_cosines);

/// The axes that a rule is laid out along. The third is its pole.
struct DirectionFrame {
  Position in_space(const Position &own) const
  {
    Position sum = own[0] * axes[0];
    sum += own[1] * axes[1];
    return sum += own[2] * axes[2];
  }

  std::array<Position, 3> axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  /// The number of equal sectors of a quadrant, in each of which the azimuths repeat. That makes
  /// the rule symmetric in further mirrors through the pole.
  unsigned sectors = 1;
};

/// The image of the direction @p v in a mirror with this unit @p normal.
inline Position mirrored(const Position &v, const Position &normal)
{
  return v - 2 * dot(v, normal) * normal;
}

/// Two directions that are this close are the same. An image turns twice as far as the normal of
/// its mirror, which a file may give to six digits in each component.
constexpr double direction_rounding = 4e-6;

/// The discrete ordinates of two and three dimensions: unit vectors with weights that sum to 1.
/// In the plane, the directions with vz < 0 are left out, since they behave as their mirror images
/// do.
struct Directions {
  /// A product of polar cosines and azimuths. The @p size must have passed check_direction_order().
  Directions(VelocityRule rule, const DirectionOrder &size, unsigned dimension,
             const DirectionFrame &frame = {});
  /// The directions of a beam, with equal weights. They have no quadrants and no bins.
  Directions(std::vector<Position> list, unsigned dimension);

  /// The directions @p first to @p end of each quadrant, with their weights in the whole rule.
  Directions part(std::size_t first, std::size_t end) const;

  std::size_t size() const { return v.size(); }
  bool is_list() const { return per_azimuth == 0; }
  std::size_t per_quadrant() const { return is_list() ? 1 : size() >> dimension; }

  /// The index of −v for direction @p j. In the plane, vz keeps its sign.
  std::size_t opposite(std::size_t j) const;

  /// The spherical harmonics of degrees 2 to @p last, one in each row. They are orthonormal under
  /// the weights of these directions, and evaluated @p at any. The degree of each row is appended
  /// to @p degrees.
  Matrix<double> harmonics(unsigned last, const std::vector<Position> &at,
                           std::vector<unsigned> &degrees) const;

  unsigned dimension;
  /// The lowest degree of the kernels that is dropped.
  unsigned order = 0;
  /// The number of cosines that an azimuth has in one quadrant.
  std::size_t per_azimuth = 0;
  DirectionFrame frame;
  /// The unit vectors, one quadrant or octant after another. Within each, one azimuth follows
  /// another, each with its cosines.
  std::vector<std::array<double, 3>> v;
  std::vector<double> weights;

  /// The part of the sphere that a direction stands for, mirrored into the first octant. Its share
  /// of the area is the direction's weight.
  struct Bin {
    /// The angles from the pole of the frame, and from its first axis.
    Span polar;
    Span azimuth;
  };
  std::vector<Bin> bins;
};

/// The eigenvalues λ₀, …, λ_last of a kernel. Throws an InputError on a kernel by values whose
/// eigenfunctions are not the Legendre polynomials.
std::vector<double> eigenvalues_of(const CollisionKernel &kernel, unsigned last);

} // namespace MicroMacro::internal
