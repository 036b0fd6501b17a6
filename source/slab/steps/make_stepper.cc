#include "slab/steps/make_stepper.h"

#include "algebra/dual.h"
#include "slab/steps/stepper_factory.h"
#include "time/interval.h"

namespace MicroMacro::internal {
namespace {

template <typename Scalar>
Stepper<Scalar> make_scheme(const SlabEquation<Scalar> &equation, double step, bool use_ksp)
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

} // namespace

template <typename Scalar>
Stepper<Scalar> make_stepper(const SlabEquation<Scalar> &equation, double step, bool use_ksp)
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

template Stepper<double> make_stepper(const SlabEquation<double> &, double, bool);
template Stepper<Dual> make_stepper(const SlabEquation<Dual> &, double, bool);

} // namespace MicroMacro::internal
