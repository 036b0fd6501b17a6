#pragma once

// The lengths and times that a first mesh and its steps must resolve, in any dimension.

#include "expression/features.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// The shortest time from the start, or from a jump of the data @p in_time, to an output. It is
/// infinite for a steady state. With a library, it is multiplied by the least speed.
double shortest_time_to_output(const Problem &problem, const Features &in_time);

/// The medium beside a wall or a jump.
struct LayerMedium {
  /// The thickness of its boundary layer. It is the least of three lengths: how far particles get
  /// by the first output, how far they get before they are absorbed, and a mean free path. A layer
  /// of one mean free path is as weak as it is thin, so it is ignored if it is below the share @p
  /// detail of the other lengths and of the @p room, unless what enters depends on v.
  double thickness(double room, double detail) const;

  double scattering;
  double absorption;
  double epsilon;
  double shortest_time;
  bool is_lit_anisotropically;
  /// The least cosine of a beam.
  double cosine = 1;
};

/// If waves go round a closed domain of this @p width, much longer steps than this damp them away,
/// and so do steps of half their length. The two would then agree on a wrong answer.
double longest_step_for_waves(const Problem &problem, double mean_scattering, double width);

} // namespace MicroMacro::internal
