#pragma once

#include "base/position.h"
#include "expression/formula.h"

namespace MicroMacro::internal {

/// Lines, surfaces or volumes that a formula is integrated over, each of them the image of a unit
/// cube. They lie in space, or on the sphere of the directions.
class Patches {
public:
  Patches(unsigned dimension, std::array<Axis, 3> axes) : dimension(dimension), axes(axes) {}
  virtual ~Patches() = default;

  virtual std::size_t size() const = 0;
  /// The arguments of a formula at the origin of a @p patch.
  virtual Arguments origin(std::size_t patch) const = 0;
  /// Where a point of the unit cube lies from that origin.
  virtual Position offset(std::size_t patch, const Position &unit) const = 0;
  /// Whether the offset may be anything but linear along each axis.
  virtual bool is_curved(std::size_t patch) const = 0;

  const unsigned dimension;
  /// The variables that the components of an offset add to.
  const std::array<Axis, 3> axes;
};

} // namespace MicroMacro::internal
