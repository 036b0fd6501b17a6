#include "time/path.h"

#include "algebra/dual.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

RunError not_finite_error(const std::string &subject, double time)
{
  return RunError{concat("the values stopped being finite at t = ", time, " in ", subject)};
}

template <typename Scalar>
Path<Scalar>::Path(const Equation<Scalar> &equation, std::string subject)
    : state(equation.layout), n_nodes(equation.layout.n_nodes), subject(std::move(subject))
{
  state.assign(equation.initial_state());
}

template <typename Scalar>
void Path<Scalar>::advance(const Stage<Scalar> &stage, const Scalar *factor)
{
  work.resize(stage.stepper.work_size);
  state.access([&](const BlockedState<Scalar> &view) {
    stage.stepper.advance_path(view, factor, stage.start, work.data());
    if (!std::all_of(view.rho, view.rho + n_nodes, [](const Scalar &rho) {
          return std::isfinite(value_of(rho)) && std::isfinite(derivative_of(rho));
        }))
      throw not_finite_error(subject, stage.end);
  });
}

template <typename Scalar>
std::vector<std::vector<Scalar>> mean_densities(const Equation<Scalar> &equation,
                                                const Timeline<Scalar> &timeline,
                                                const Interrupt &interrupt)
{
  Path<Scalar> path(equation, equation.noise.is_zero() ? "realization 0" : "the exact mean");
  std::vector<std::vector<Scalar>> densities;
  const auto record = [&](const BlockedState<Scalar> &view) {
    densities.emplace_back(view.rho, view.rho + equation.layout.n_nodes);
  };
  path.state.access(record);
  for (const auto &interval : timeline) {
    for (std::uint64_t k = 0; k < interval.n_stages(); ++k) {
      interrupt.poll();
      path.advance_mean(interval.stage(k));
    }
    path.state.access(record);
  }
  return densities;
}

template class Path<double>;
template class Path<Dual>;
template std::vector<std::vector<double>>
mean_densities(const Equation<double> &, const Timeline<double> &, const Interrupt &);
template std::vector<std::vector<Dual>> mean_densities(const Equation<Dual> &,
                                                       const Timeline<Dual> &, const Interrupt &);

} // namespace MicroMacro::internal
