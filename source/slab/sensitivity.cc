#include "slab/sensitivity.h"

#include "algebra/dual.h"
#include "slab/steps/make_stepper.h"
#include "time/path.h"

namespace MicroMacro::internal {

std::vector<std::vector<double>> mean_derivative(const SlabEquation<double> &of,
                                                 const Variation &variation,
                                                 const Schedule &schedule,
                                                 const Interrupt &interrupt)
{
  const SlabEquation<Dual> equation(of.grid, of.problem, of.features(), variation);
  Path<Dual> path(equation.layout, equation.initial_state(), name_of_mean(equation.noise));
  std::vector<std::vector<double>> derivatives;
  const auto record = [&](double /*time*/) {
    const auto state = path.state.values();
    auto &derivative = derivatives.emplace_back();
    for (std::size_t i = 0; i < equation.layout.n_nodes; ++i)
      derivative.push_back(derivative_of(state[i]));
  };
  if (!of.problem.time.steady)
    record(0);
  const auto make = [&](double length) { return make_stepper(equation, length, false); };
  follow_mean<Dual>(path, {equation.problem, make}, schedule, interrupt, record);
  return derivatives;
}

} // namespace MicroMacro::internal
