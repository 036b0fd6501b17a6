#pragma once

#include "base/position.h"
#include "velocity/directions.h"

namespace MicroMacro::internal {

/// How a mirror makes the f of each direction that enters from the f of those that leave: as a
/// weighted mean. doc/method-domain.md#mirrors tells how the weights are chosen.
class Mirror {
public:
  struct Share {
    std::size_t from;
    double weight;
  };

  /// @p normal points outwards, and has the length 1.
  Mirror(const Directions &directions, const Position &normal);

  /// The shares of a @p direction that enters. Their weights sum to 1.
  const std::vector<Share> &shares_of(std::size_t direction) const { return shares[direction]; }

private:
  bool finds_exact_images(const Directions &directions, const Position &normal);
  void share_currents(const Directions &directions, const Position &normal,
                      const std::vector<std::size_t> &leaving);

  std::vector<std::vector<Share>> shares;
};

} // namespace MicroMacro::internal
