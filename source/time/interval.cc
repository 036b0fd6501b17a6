#include "time/interval.h"

#include "algebra/dual.h"

#include <algorithm>

namespace MicroMacro::internal {

FactorLaw factor_law(const Problem &problem, double step)
{
  // The implicit scheme has the drift in its matrix, and a factor of mean 1.
  if (problem.time.scheme == Scheme::implicit)
    return {step, 0, -step / 2, true};
  return {step, 1, problem.noise.interpretation == Interpretation::stratonovich ? step / 2 : 0,
          false};
}

template <typename Scalar>
std::shared_ptr<const Stepper<Scalar>> StepperCache<Scalar>::get(double length, double rounding)
{
  const auto nearest = steppers.lower_bound(length - rounding);
  if (nearest != steppers.end() && nearest->first <= length + rounding)
    return nearest->second;
  const auto made = std::make_shared<Stepper<Scalar>>(make(length));
  steppers.emplace(length, made);
  return made;
}

template <typename Scalar>
OutputInterval<Scalar>::OutputInterval(StepperCache<Scalar> &cache, const Schedule &segments)
{
  for (const Segment &segment : segments) {
    Part part{segment, factor_law(cache.problem, segment.step()), nullptr, nullptr, 0};
    if (cache.problem.time.scheme == Scheme::implicit && segment.is_split != 0)
      part.half = cache.get(segment.step() / 2, segment.step_rounding() / 2);
    if (!part.half || segment.n_steps > 1)
      part.whole = cache.get(segment.step(), segment.step_rounding());
    part.end_stage = (parts.empty() ? 0 : n_stages()) + segment.n_steps + (part.half ? 1 : 0);
    parts.push_back(part);
  }
}

template <typename Scalar>
SplittingStage<Scalar> OutputInterval<Scalar>::stage(std::uint64_t k) const
{
  const auto part = std::partition_point(parts.begin(), parts.end(),
                                         [k](const Part &one) { return one.end_stage <= k; });
  const bool is_last = k + 1 == part->end_stage;
  k -= part == parts.begin() ? 0 : std::prev(part)->end_stage;

  const Segment &segment = part->segment;
  const auto time_before = [&](std::uint64_t index) {
    const double steps = static_cast<double>(index) - (part->half ? 0.5 : 0);
    return index == 0 ? segment.start : segment.start + steps * segment.step();
  };
  const double end = is_last ? segment.end : time_before(k + 1);
  if (!part->half)
    return {*part->whole, part->law, time_before(k), end, segment.first_step + k};
  if (k == 0)
    return {*part->half, part->law, segment.start, end, std::nullopt};
  return {is_last ? *part->half : *part->whole, part->law, time_before(k), end,
          segment.first_step + k - 1};
}

Timeline make_timeline(StepperCache<double> cache, const Schedule &schedule)
{
  Timeline timeline;
  Schedule since_output;
  for (const auto &segment : schedule) {
    since_output.push_back(segment);
    if (segment.ends_at_output != 0) {
      timeline.emplace_back(cache, since_output);
      since_output.clear();
    }
  }
  return timeline;
}

void check_loads(const Timeline &timeline)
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
template class OutputInterval<double>;
template class OutputInterval<Dual>;

} // namespace MicroMacro::internal
