#pragma once

#include "machine/interrupt.h"
#include "noise/brownian_paths.h"
#include "time/discretization.h"
#include "time/interval.h"
#include "time/state.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {

/// Says when, and in what: "realization 3", or "the exact mean".
RunError not_finite_error(const std::string &subject, double time);

/// One solution in PETSc vectors, stage by stage.
template <typename Scalar>
class Path {
public:
  /// From zero if @p start is empty.
  Path(const Layout &layout, const std::vector<Scalar> &start, std::string subject);

  /// Throws a RunError if ρ stops being finite.
  void advance(const Stage<Scalar> &stage, const Scalar *factor);

  /// With the mean of the noise's factor, which gives the mean of all paths.
  void advance_mean(const Stage<Scalar> &stage)
  {
    advance(stage, stage.stepper.mean_factor.data());
  }

  /// The same through all stages of @p interval.
  void advance_mean(const Interval<Scalar> &interval, const Interrupt &interrupt);

  State<Scalar> state;
  /// What errors speak of.
  std::string subject;

private:
  std::size_t n_nodes;
  std::vector<Scalar> work;
};

/// The noise's factor for one realization: its lane of a batch's, so that a lone path is that
/// realization of an ensemble. The normals are the seed's unless @p normals are given.
std::vector<double> factor_of_path(const NoiseField &noise, const BrownianPaths &paths,
                                   std::uint64_t realization, const Stage<double> &stage,
                                   NoiseBuffers &buffers,
                                   const std::vector<double> *normals = nullptr);

/// What errors call the path of the mean.
std::string name_of_mean(const NoiseField &noise);

/// Takes @p path through @p schedule with the mean of the noise, and calls @p at_output at each
/// output time. It holds the factors of a few step lengths only.
template <typename Scalar>
void follow_mean(Path<Scalar> &path, StepperCache<Scalar> cache, const Schedule &schedule,
                 const Interrupt &interrupt, const std::function<void(double time)> &at_output);

/// The mean without sampling, at t = 0 and at each output time.
std::vector<Fields> mean_fields(const Discretization &discretization, const Schedule &schedule,
                                const Interrupt &interrupt);

} // namespace MicroMacro::internal
