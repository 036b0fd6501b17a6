#pragma once

#include "machine/interrupt.h"
#include "noise/brownian_paths.h"
#include "problem/discretization.h"
#include "problem/state.h"
#include "time/interval.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {

/// The error for values that overflowed at @p time. @p subject is "realization 3" or "the exact
/// mean", for example.
RunError not_finite_error(const std::string &subject, double time);

/// One solution on its way through time: a realization, or the exact mean. Its state is in PETSc
/// vectors.
template <typename Scalar>
class Path {
public:
  /// Begins with the state @p start, or with zero if that is empty.
  Path(const StateLayout &layout, const std::vector<Scalar> &start, std::string subject);

  /// Takes one stage with the noise's @p factor. Throws a RunError if ρ stops being finite.
  void advance(const SplittingStage<Scalar> &stage, const Scalar *factor);

  /// Takes one stage with the mean of the noise's factor, which gives the mean of all paths.
  void advance_mean(const SplittingStage<Scalar> &stage)
  {
    advance(stage, stage.stepper.mean_factor.data());
  }

  /// Takes all stages of @p interval with the mean of the noise's factor.
  void advance_mean(const OutputInterval<Scalar> &interval, const Interrupt &interrupt);

  State<Scalar> state;
  /// The name of this path in error messages.
  std::string subject;

private:
  std::size_t n_nodes;
  std::vector<Scalar> work;
};

/// The noise's factor for one realization. It is computed as one lane of a batch, so that a single
/// path equals that realization of an ensemble. The normals come from the seed, unless @p normals
/// are given.
std::vector<double> factor_of_path(const NoiseField &noise, const BrownianPaths &paths,
                                   std::uint64_t realization, const SplittingStage<double> &stage,
                                   NoiseBuffers &buffers,
                                   const std::vector<double> *normals = nullptr);

/// The name of the path of the mean in error messages.
std::string name_of_mean(const NoiseField &noise);

/// Takes @p path through @p schedule with the mean of the noise, and calls @p at_output at each
/// output time. To save memory, it keeps the factors of only a few lengths of step.
template <typename Scalar>
void follow_mean(Path<Scalar> &path, StepperCache<Scalar> cache, const Schedule &schedule,
                 const Interrupt &interrupt, const std::function<void(double time)> &at_output);

/// The mean without sampling, at t = 0 and at each output time.
std::vector<Fields> mean_fields(const Discretization &discretization, const Schedule &schedule,
                                const Interrupt &interrupt);

} // namespace MicroMacro::internal
