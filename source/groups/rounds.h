#pragma once

#include "groups/group_matrices.h"

namespace MicroMacro::internal {

/// The iteration over the groups of one stage.
///
/// A *round* sweeps each group of a block once, fastest first, with the newest scattering from the
/// others. What it had from slower groups and from the production was out of date, and one
/// CoupledDiffusion corrects for that. Anderson's method mixes the rounds.
///
/// The *iterates* have one part for each group, as GroupStages describes. All ranks of the team call
/// the functions.
class GroupRounds {
public:
  /// The arguments must outlive this object.
  GroupRounds(const GroupMatrices &matrices, const GroupViews &state, StartTime start, double *work);

  /// Iterates that are 0.
  VectorParts no_particles() const;

  /// Solves for the groups' own data and these further @p gains of density, of which any may be
  /// empty. With @p is_kept, the stages keep the whole solution. Returns the rounds of the slowest
  /// block. Overflow leaves NaN, which is for the caller to report.
  unsigned solve(const VectorParts &gains, double tolerance, bool is_kept, VectorParts &iterates);

  /// Finds the dominant mode, and returns the factor on the production that makes it steady. Unless
  /// the @p iterates are empty they are the first guess, with the factor 1. Returns NaN if nothing
  /// is produced.
  double solve_for_mode(double tolerance, VectorParts &iterates);
  /// Has the stages keep the whole of a mode with this @p multiplier.
  void keep_mode(double multiplier, VectorParts &iterates);

  std::vector<std::unique_ptr<GroupStages>> stages;

private:
  using Block = GroupMatrices::Block;

  VectorParts gains_from_outside(IndexRange groups, const VectorParts &given, const VectorParts &iterates) const;
  void sweep_groups(IndexRange groups, double multiplier, VectorParts gains, bool is_kept, VectorParts &iterates);
  VectorParts correction(const Block &block, double multiplier, const VectorParts &before,
                         const VectorParts &after, unsigned round) const;
  void add_densities(IndexRange groups, const VectorParts &densities, VectorParts &iterates) const;
  unsigned converge(const Block &block, const VectorParts &gains, double tolerance,
                    const VectorParts *scales, VectorParts &iterates);
  unsigned resolve_small_values(const Block &block, const VectorParts &gains, double tolerance, VectorParts &iterates);
  std::size_t depth_for(IndexRange groups, const VectorParts &iterates) const;

  const GroupMatrices &matrices;
  const GroupSites &sites;
  const Communicator &team;
};

} // namespace MicroMacro::internal
