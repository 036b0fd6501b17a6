#pragma once

#include <array>
#include <cmath>

namespace MicroMacro::internal {

/// A point or a vector of space. Components beyond the dimension of a mesh are 0.
using Position = std::array<double, 3>;

inline Position operator-(const Position &a, const Position &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Position operator*(double factor, const Position &a)
{
  return {factor * a[0], factor * a[1], factor * a[2]};
}

inline Position &operator+=(Position &a, const Position &b)
{
  return a = {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline double dot(const Position &a, const Position &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Position cross(const Position &a, const Position &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// The edges of a parallelepiped. In the plane, the third is the unit vector along z.
struct Edges {
  double signed_volume() const { return dot(along[0], cross(along[1], along[2])); }
  /// The normal of the face that edge @p r leaves, times its area.
  Position face_normal(std::size_t r) const
  {
    return cross(along[(r + 1) % 3], along[(r + 2) % 3]);
  }

  std::array<Position, 3> along = {{{}, {}, {0, 0, 1}}};
};

inline double length_of(const Position &vector)
{
  return std::hypot(vector[0], vector[1], vector[2]);
}

} // namespace MicroMacro::internal
