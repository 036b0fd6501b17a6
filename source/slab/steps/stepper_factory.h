#pragma once

// What the file of a scheme needs to turn its step into a Stepper.

#include "problem/parameters.h"
#include "slab/steps/make_stepper.h"

namespace MicroMacro::internal {

template <typename Scalar>
Stepper<Scalar> make_smm_stepper(const SlabEquation<Scalar> &equation, double step, bool use_ksp);

template <typename Scalar>
Stepper<Scalar> make_implicit_stepper(const SlabEquation<Scalar> &equation, double step,
                                      bool use_ksp);

/// One step of backward Euler, which for an infinite @p step gives the steady state.
Stepper<double> make_euler_stepper(const SlabEquation<double> &equation, double step);

template <typename Scalar>
Stepper<Scalar> make_explicit_stepper(const SlabEquation<Scalar> &equation, double step);

template <typename Scalar>
Stepper<Scalar> make_crank_nicolson_stepper(const SlabEquation<Scalar> &equation, double step,
                                            bool use_ksp);

/// Keeps the loads of one step alive.
template <typename Scalar>
class HeldLoads {
public:
  HeldLoads(const SlabEquation<Scalar> &equation, StartTime start, double step,
            const LoadTimes &times)
      : stages(start.has_loads ? equation.loads(start.time, step, times) : nullptr)
  {
  }

  /// The arrays for a step. If the data are constant, one load stands for all stages.
  Loads<Scalar> arrays() const
  {
    Loads<Scalar> loads{};
    for (std::size_t i = 0; i < most_stages && stages; ++i)
      if (const auto &load = (*stages)[std::min(i, stages->size() - 1)]; !load.empty())
        loads.at[i] = load.data();
    return loads;
  }

private:
  StageLoads<Scalar> stages;
};

template <typename Scalar, typename Step>
Stepper<Scalar> share_for_paths(const SlabEquation<Scalar> &equation, double length,
                                const LoadTimes &times, const std::shared_ptr<Step> &step)
{
  const auto advance = [&equation, length, times, step](const BlockedState<Scalar> &state,
                                                        const Scalar *factor, StartTime start,
                                                        Scalar *work) {
    step->advance(state, factor, HeldLoads(equation, start, length, times).arrays(), work);
  };
  const auto evaluate_loads = [&equation, length, times](double start) {
    HeldLoads(equation, start, length, times).arrays();
  };
  return {length, step->work_size(), {}, advance, evaluate_loads, {}};
}

/// The Stepper of a step that takes one path at a time.
template <typename Scalar, typename Step>
Stepper<Scalar> path_stepper(const SlabEquation<Scalar> &equation, double length,
                             const LoadTimes &times, Step step)
{
  return share_for_paths(equation, length, times, std::make_shared<Step>(std::move(step)));
}

/// The Stepper of a step that slab/steps/step_lanes.cc also compiles for batches.
template <typename Scalar, typename Step>
Stepper<Scalar> lane_stepper(const SlabEquation<Scalar> &equation, double length,
                             const LoadTimes &times, Step step)
{
  const auto shared = std::make_shared<Step>(std::move(step));
  auto stepper = share_for_paths(equation, length, times, shared);
  stepper.runs_in_lanes = true;
  if constexpr (std::is_same_v<Scalar, double>)
    stepper.advance_batch = [&equation, length, times, shared](const Batch &batch,
                                                               StartTime start) {
      active_kernels<BatchKernel<Step>>().advance(
          *shared, batch, HeldLoads(equation, start, length, times).arrays());
    };
  return stepper;
}

} // namespace MicroMacro::internal
