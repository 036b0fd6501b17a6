#pragma once

#include "time/schedule.h"
#include "slab/stepper.h"

namespace MicroMacro::internal {

/// Builds the stepper of each length once. Use it on the thread that started PETSc.
template <typename Scalar>
class StepperCache {
public:
  explicit StepperCache(const Equation<Scalar> &equation) : equation(equation) {}

  /// A stepper whose length is within @p rounding of @p length.
  std::shared_ptr<const Stepper<Scalar>> get(double length, double rounding);
  std::size_t size() const { return steppers.size(); }
  void clear() { steppers.clear(); }

  const Equation<Scalar> &equation;

private:
  std::map<double, std::shared_ptr<const Stepper<Scalar>>> steppers;
};

/// One call of a stepper.
template <typename Scalar>
struct Stage {
  const Stepper<Scalar> &stepper;
  double start;
  double end;
  /// The step whose noise comes in, if any does. Otherwise the factor is its mean.
  std::optional<std::uint64_t> noise_step;
};

/// A segment as stages: one for each step, or for the implicit scheme
/// D(Δt/2), then D(Δt) N for all steps but the last, then D(Δt/2) N.
template <typename Scalar>
class Interval {
public:
  Interval(StepperCache<Scalar> &cache, const Segment &segment);

  std::uint64_t n_stages() const { return segment.n_steps + (half ? 1 : 0); }
  Stage<Scalar> stage(std::uint64_t k) const;
  std::size_t work_size() const { return (half ? half : whole)->work_size; }

  Segment segment;
  FactorLaw law;

private:
  std::shared_ptr<const Stepper<Scalar>> whole;
  std::shared_ptr<const Stepper<Scalar>> half;
};

template <typename Scalar>
using Timeline = std::vector<Interval<Scalar>>;

template <typename Scalar>
Timeline<Scalar> make_timeline(const Equation<Scalar> &equation, const Schedule &schedule);

/// Evaluates a source or inflow that depends on time at some of the times that the run will, so
/// that one which stops being finite is found before the run rather than in it.
void check_loads(const Timeline<double> &timeline);

} // namespace MicroMacro::internal
