#include "problem/adjoint.h"

#include "machine/communicator.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

std::vector<std::size_t> brightest_nodes(const double *density, std::size_t count,
                                         const Communicator &team)
{
  const double *largest = std::max_element(
      density, density + count, [](double a, double b) { return std::abs(a) < std::abs(b); });
  if (team.maximum(std::abs(*largest)) > std::abs(*largest))
    return {};
  return {static_cast<std::size_t>(largest - density)};
}

} // namespace MicroMacro::internal
