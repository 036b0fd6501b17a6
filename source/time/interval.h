#pragma once

// The operator splitting of noise and transport: which stepper runs when, and with which step's
// noise.

#include "noise/noise_kernels.h"
#include "problem/stepper.h"
#include "time/schedule.h"

#include <micromacro/schemes/problem.h>

#include <map>
#include <memory>

namespace MicroMacro::internal {

FactorLaw factor_law(const Problem &problem, double step);

/// Builds the stepper for each length of step once, since that takes a factorization. Use it on the
/// thread that started PETSc.
template <typename Scalar>
class StepperCache {
public:
  /// @p problem must outlive this object.
  StepperCache(const Problem &problem, std::function<Stepper<Scalar>(double)> make)
      : problem(problem), make(std::move(make))
  {
  }

  /// The steppers of an @p equation, which must outlive this object.
  template <typename AnyEquation>
  explicit StepperCache(const AnyEquation &equation)
      : StepperCache(equation.problem(),
                     [&equation](double length) { return equation.make_stepper(length); })
  {
  }

  /// A stepper whose length is within @p rounding of @p length.
  std::shared_ptr<const Stepper<Scalar>> get(double length, double rounding);

  /// Forgets all steppers if there are more than @p count. Those in use live on.
  void keep_at_most(std::size_t count)
  {
    if (steppers.size() > count)
      steppers.clear();
  }

  const Problem &problem;

private:
  std::function<Stepper<Scalar>(double)> make;
  std::map<double, std::shared_ptr<const Stepper<Scalar>>> steppers;
};

/// One stage of the splitting: the noise of one step, followed by one call of a stepper. It is not
/// to be confused with a stage of a Runge-Kutta method, of which that call may take several.
template <typename Scalar>
struct SplittingStage {
  const Stepper<Scalar> &stepper;
  const FactorLaw &law;
  double start;
  double end;
  /// The number of the step whose noise is applied. If it is empty, the noise's factor is its mean.
  std::optional<std::uint64_t> noise_step;
};

/// The steps up to the next output time, as a list of splitting stages.
///
/// The paper's schemes have one stage for each step. The implicit scheme uses Strang splitting,
/// with D for transport and N for noise. Each segment is D(Δt/2), then D(Δt) N for all steps but
/// the last, and then D(Δt/2) N.
template <typename Scalar>
class OutputInterval {
public:
  OutputInterval(StepperCache<Scalar> &cache, const Schedule &segments);

  std::uint64_t n_stages() const { return parts.back().end_stage; }
  SplittingStage<Scalar> stage(std::uint64_t k) const;
  double end() const { return parts.back().segment.end; }
  std::size_t work_size() const { return stage(0).stepper.work_size; }

private:
  struct Part {
    Segment segment;
    FactorLaw law;
    std::shared_ptr<const Stepper<Scalar>> whole;
    std::shared_ptr<const Stepper<Scalar>> half;
    std::uint64_t end_stage;
  };

  std::vector<Part> parts;
};

/// A whole run: an interval for each output time.
using Timeline = std::vector<OutputInterval<double>>;

Timeline make_timeline(StepperCache<double> cache, const Schedule &schedule);

/// Evaluates the sources and inflows at some of the times of the run, so that one which stops being
/// finite is found before the run starts.
void check_loads(const Timeline &timeline);

} // namespace MicroMacro::internal
