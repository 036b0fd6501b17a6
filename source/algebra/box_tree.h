#pragma once

#include "base/position.h"

#include <memory>
#include <optional>
#include <vector>

namespace MicroMacro::internal {

/// A box with its sides along the axes. It is empty until it includes a point.
struct BoundingBox {
  /// The cube that reaches this far from its @p centre along each axis.
  static BoundingBox around(const Position &centre, double reach);

  void include(const Position &point);
  bool meets(const BoundingBox &other) const
  {
    for (std::size_t k = 0; k < 3; ++k)
      if (low[k] > other.high[k] || high[k] < other.low[k])
        return false;
    return true;
  }

  Position low = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Position high = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
};

/// Finds quickly which of many boxes meet a given one.
class BoxTree {
public:
  explicit BoxTree(const std::vector<BoundingBox> &boxes);

  /// The indices of the boxes that meet @p box, ascending.
  std::vector<std::size_t> meeting(const BoundingBox &box) const;
  /// The index of the first box that holds the @p point.
  std::optional<std::size_t> holding(const Position &point) const;

private:
  struct Hierarchy;
  std::shared_ptr<const Hierarchy> hierarchy;
};

} // namespace MicroMacro::internal
