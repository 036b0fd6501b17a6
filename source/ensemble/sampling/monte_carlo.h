#pragma once

#include "ensemble/path_progress.h"
#include "ensemble/sampling/sample.h"
#include "machine/communicator.h"

namespace MicroMacro::internal {

/// The size of a block. Realizations are summed one by one within a block, and blocks are merged in
/// order, so the result does not depend on who runs which block. Checkpoints rely on this number.
inline std::uint64_t realizations_per_block(const Discretization &discretization)
{
  return discretization.space().observes_whole_state() ? 2 * n_lanes : 1;
}

/// The realizations of an ensemble that are done so far.
struct SampleProgress {
  std::uint64_t count() const { return whole_blocks.count + open_block.count; }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(whole_blocks, open_block);
    if (archive.format >= 3)
      archive(next);
  }

  Sample whole_blocks;
  /// The last block, if it is not full. It is kept apart, so that an extended run sums in the same
  /// order as one that was never cut.
  Sample open_block;
  /// The realization that is under way, where they are run one at a time.
  PathProgress next;
};

/// Runs the realizations that the root's @p progress lacks. All ranks call it and get the sample.
Sample run_monte_carlo(const EnsembleJob &job, const Communicator &communicator,
                       SampleProgress &progress);

} // namespace MicroMacro::internal
