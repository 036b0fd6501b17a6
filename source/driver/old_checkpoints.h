// All that is needed only to finish a run from a checkpoint of an earlier format.
#pragma once

#include "driver/geometry.h"
#include "driver/run_plan.h"
#include "ensemble/checkpoint.h"

namespace MicroMacro::internal {

/// Brings the progress of a checkpoint that was just read into the form of the newest format.
void upgrade_progress(Checkpoint &checkpoint, const Discretization &discretization);

/// What a parameter meant in the versions that did not have it yet. That is mostly its default.
std::string value_in_old_checkpoints(const std::string &parameter, const std::string &default_value,
                                     bool has_mesh_file);

/// What a run on a mesh file began with, where `auto` meant something else in version 1.1.
struct OldChoices {
  /// Whether it split its simplices, or would have.
  bool splits_simplices = false;
  bool has_order_4 = false;
};

/// The choices of the checkpoint in a @p directory, if that has one.
OldChoices choices_of_checkpoint(const std::string &directory);

/// How a run goes on from a checkpoint.
struct Resumption {
  RunPlan plan;
  /// The discretization that the run began on, if today's code would make another. Otherwise null.
  std::shared_ptr<Discretization> discretization;
};

/// Reads the plan from the bytes that a checkpoint has for it, in any format.
Resumption resume_plan(const std::string &bytes, Geometry &geometry, const Problem &problem,
                       const Interrupt &interrupt);

} // namespace MicroMacro::internal
