#pragma once

#include <micromacro/base/coefficient.h>

#include <string>
#include <vector>

namespace MicroMacro::internal {

/// The values of a coefficient at all pairs of x and v, with v running fastest. Throws an
/// InputError on @p parameter where one is not finite.
std::vector<double> sample(const Coefficient &coefficient, const std::string &parameter,
                           const std::vector<double> &x, const std::vector<double> &v = {0.},
                           double t = 0);

} // namespace MicroMacro::internal
