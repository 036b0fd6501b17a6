#include "expression/sampling.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <cmath>

namespace MicroMacro::internal {

std::vector<double> sample(const Coefficient &coefficient, const std::string &parameter,
                           const std::vector<double> &x, const std::vector<double> &v, double t)
{
  std::vector<double> values;
  values.reserve(x.size() * v.size());
  for (const double position : x)
    for (std::size_t j = 0; j < v.size(); ++j) {
      const bool repeats = j > 0 && !coefficient.depends_on_velocity();
      values.push_back(repeats ? values.back() : coefficient(position, v[j], t));
      if (!std::isfinite(values.back()))
        throw InputError(parameter, concat("the value is not finite at x = ", position,
                                           ", v = ", v[j], ", t = ", t));
    }
  return values;
}

} // namespace MicroMacro::internal
