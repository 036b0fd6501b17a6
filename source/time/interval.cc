#include "time/interval.h"

#include "algebra/dual.h"

namespace MicroMacro::internal {

template <typename Scalar>
std::shared_ptr<const Stepper<Scalar>> StepperCache<Scalar>::get(double length, double rounding)
{
  const auto nearest = steppers.lower_bound(length - rounding);
  if (nearest != steppers.end() && nearest->first <= length + rounding)
    return nearest->second;
  const auto made =
      std::make_shared<Stepper<Scalar>>(make_stepper(equation, length, uses_ksp(equation.problem)));
  steppers.emplace(length, made);
  return made;
}

template <typename Scalar>
Interval<Scalar>::Interval(StepperCache<Scalar> &cache, const Segment &segment)
    : segment(segment), law(cache.equation.factor_law(segment.step()))
{
  if (cache.equation.problem.time.scheme == Scheme::implicit)
    half = cache.get(segment.step() / 2, segment.step_rounding() / 2);
  if (!half || segment.n_steps > 1)
    whole = cache.get(segment.step(), segment.step_rounding());
}

template <typename Scalar>
Stage<Scalar> Interval<Scalar>::stage(std::uint64_t k) const
{
  const bool is_last = k + 1 == n_stages();
  const auto time_before = [&](std::uint64_t index) {
    const double steps = static_cast<double>(index) - (half && index > 0 ? 0.5 : 0);
    return segment.start + steps * segment.step();
  };
  const double end = is_last ? segment.end : time_before(k + 1);
  if (!half)
    return {*whole, time_before(k), end, segment.first_step + k};
  if (k == 0)
    return {*half, segment.start, end, std::nullopt};
  return {is_last ? *half : *whole, time_before(k), end, segment.first_step + k - 1};
}

template <typename Scalar>
Timeline<Scalar> make_timeline(const Equation<Scalar> &equation, const Schedule &schedule)
{
  StepperCache<Scalar> cache(equation);
  Timeline<Scalar> timeline;
  for (const auto &segment : schedule)
    timeline.emplace_back(cache, segment);
  return timeline;
}

void check_loads(const Timeline<double> &timeline)
{
  constexpr std::uint64_t n_samples = 8;
  for (std::size_t output = 0; output < timeline.size(); output += 1 + timeline.size() / n_samples)
    for (std::uint64_t k = 0; k <= n_samples; ++k) {
      const auto stage = timeline[output].stage(k * (timeline[output].n_stages() - 1) / n_samples);
      stage.stepper.evaluate_loads(stage.start);
    }
}

template class StepperCache<double>;
template class StepperCache<Dual>;
template class Interval<double>;
template class Interval<Dual>;
template Timeline<double> make_timeline(const Equation<double> &, const Schedule &);
template Timeline<Dual> make_timeline(const Equation<Dual> &, const Schedule &);

} // namespace MicroMacro::internal
