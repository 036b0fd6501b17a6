#include "slab/steps/make_stepper.h"

#include "algebra/dual.h"
#include "slab/steps/stepper_factory.h"
#include "time/interval.h"
#include "time/state.h"

namespace MicroMacro::internal {
namespace {

template <typename Scalar>
Stepper<Scalar> make_scheme(const Equation<Scalar> &equation, double step, bool use_ksp)
{
  switch (equation.problem.time.scheme) {
  case Scheme::implicit:
    return make_implicit_stepper(equation, step, use_ksp);
  case Scheme::explicit_upwind:
    return make_explicit_stepper(equation, step);
  case Scheme::crank_nicolson:
    return make_crank_nicolson_stepper(equation, step, use_ksp);
  case Scheme::smm:
    break;
  }
  return make_smm_stepper(equation, step, use_ksp);
}

/// Takes each lane in turn through the PETSc vectors of one path.
auto lane_by_lane(const Layout &layout, const Stepper<double> &stepper)
{
  return
      [advance = stepper.advance_path, state = std::make_shared<State<double>>(layout),
       values = std::vector<double>(layout.size()), factor = stepper.mean_factor,
       work = std::vector<double>(stepper.work_size)](const Batch &batch, StartTime time) mutable {
        for (std::size_t lane = 0; lane < batch.n_used; ++lane) {
          for (std::size_t k = 0; k < values.size(); ++k)
            values[k] = batch.state[k][lane];
          for (std::size_t site = 0; site < factor.size(); ++site)
            factor[site] = batch.factor[site][lane];
          state->assign(values);
          state->access([&](const auto &view) { advance(view, factor.data(), time, work.data()); });
          values = state->values();
          for (std::size_t k = 0; k < values.size(); ++k)
            batch.state[k][lane] = values[k];
        }
      };
}

} // namespace

template <typename Scalar>
Stepper<Scalar> make_stepper(const Equation<Scalar> &equation, double step, bool use_ksp)
{
  auto stepper = make_scheme(equation, step, use_ksp);
  const bool drift_is_in_matrix = factor_law(equation.problem, step).exponential;
  for (const Scalar &drift : equation.medium.drift)
    stepper.mean_factor.push_back(1. + (drift_is_in_matrix ? 0 : step) * drift);
  if constexpr (std::is_same_v<Scalar, double>)
    if (!stepper.advance_batch)
      stepper.advance_batch = lane_by_lane(equation.layout, stepper);
  return stepper;
}

template Stepper<double> make_stepper(const Equation<double> &, double, bool);
template Stepper<Dual> make_stepper(const Equation<Dual> &, double, bool);

} // namespace MicroMacro::internal
