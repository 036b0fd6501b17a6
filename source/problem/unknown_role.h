#pragma once

#include <cstdint>

namespace MicroMacro::internal {

/// What a covariance must know of one unknown.
struct UnknownRole {
  /// The site of an unknown that the noise does not multiply, such as a precursor.
  static constexpr std::uint32_t without_noise = UINT32_MAX - 1;
  /// That of an entry which is no part of the solution, such as a spare lane.
  static constexpr std::uint32_t unused = UINT32_MAX;

  /// The site whose noise multiplies it.
  std::uint32_t site = unused;
  /// The energy group that it belongs to, or for a precursor the number of groups.
  std::uint32_t part = 0;
  /// Its weight in the energy. That is 0 for the copy of another rank's node.
  double weight = 0;
};

} // namespace MicroMacro::internal
