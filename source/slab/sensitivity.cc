#include "slab/sensitivity.h"

#include "algebra/dual.h"
#include "time/path.h"

namespace MicroMacro::internal {

std::vector<std::vector<double>> mean_derivative(const Grid &grid, const Problem &problem,
                                                 const Variation &variation,
                                                 const Schedule &schedule,
                                                 const Interrupt &interrupt)
{
  const Equation<Dual> equation(grid, problem, variation);
  std::vector<std::vector<double>> derivatives;
  for (const auto &density :
       mean_densities(equation, make_timeline(equation, schedule), interrupt)) {
    auto &derivative = derivatives.emplace_back();
    for (const Dual &value : density)
      derivative.push_back(derivative_of(value));
  }
  return derivatives;
}

} // namespace MicroMacro::internal
