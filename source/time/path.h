#pragma once

#include "machine/interrupt.h"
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
  /// Starts from the initial state. Errors speak of @p subject.
  Path(const Equation<Scalar> &equation, std::string subject);

  /// Throws a RunError if ρ stops being finite.
  void advance(const Stage<Scalar> &stage, const Scalar *factor);

  /// With the mean of the noise's factor, which gives the mean of all paths.
  void advance_mean(const Stage<Scalar> &stage)
  {
    advance(stage, stage.stepper.mean_factor.data());
  }

  State<Scalar> state;

private:
  std::size_t n_nodes;
  std::string subject;
  std::vector<Scalar> work;
};

/// The mean of ρ without sampling, at t = 0 and at the end of each interval.
template <typename Scalar>
std::vector<std::vector<Scalar>> mean_densities(const Equation<Scalar> &equation,
                                                const Timeline<Scalar> &timeline,
                                                const Interrupt &interrupt = {});

} // namespace MicroMacro::internal
