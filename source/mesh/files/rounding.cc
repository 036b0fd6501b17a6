#include "mesh/files/mesh_lists.h"

#include <algorithm>
#include <set>

namespace MicroMacro::internal {

namespace {

/// A double cannot tell whether a number has more digits than this.
constexpr int most_digits = 12;

/// The number of significant decimal digits of a positive value, or one more than most_digits.
int digits_of(double value)
{
  double scaled = value / std::pow(10., std::floor(std::log10(value)));
  int digits = 1;
  for (; digits <= most_digits && std::abs(scaled - std::round(scaled)) > 2e-15 * scaled; ++digits)
    scaled *= 10;
  return digits;
}

} // namespace

double rounding_of(const std::vector<Position> &vertices)
{
  // Coordinates that were typed are exact. They are told from rounded ones by being few or short.
  constexpr int long_digits = 5;
  constexpr std::size_t least_long_values = 50;
  double largest = 0;
  int digits = 0;
  bool are_floats = true;
  std::set<double> long_values;
  for (const Position &vertex : vertices)
    for (const double coordinate : vertex) {
      const double size = std::abs(coordinate);
      if (!(size > 1e-30 && size < 1e30))
        continue;
      largest = std::max(largest, size);
      const int own = digits_of(size);
      digits = std::max(digits, own);
      // Nine digits are what it takes to print a float.
      are_floats = are_floats && std::abs(static_cast<float>(size) - size) <= 5e-9 * size;
      if (digits > most_digits && !are_floats)
        return 0;
      if (own >= long_digits && long_values.size() < least_long_values)
        long_values.insert(size);
    }
  if (long_values.size() < least_long_values)
    return 0;
  return std::max(std::pow(10., std::floor(std::log10(largest)) + 1 - digits),
                  are_floats ? std::ldexp(1., std::ilogb(largest) - 23) : 0);
}

} // namespace MicroMacro::internal
