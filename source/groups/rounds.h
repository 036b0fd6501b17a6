#pragma once

#include "groups/group_matrices.h"

namespace MicroMacro::internal {

/// Near to critical, the change of a round can be this many times smaller than the error.
constexpr double hidden_by_production = 20;

/// Counts rounds, and decides when they end.
class Convergence {
public:
  /// Rounding may keep an error from falling further once it is below this.
  static constexpr double level_of_rounding = 1e-10;

  /// Takes the @p error after one more round. Throws a RunError if there is no end to them.
  bool is_reached(double error, double tolerance);

  unsigned n_rounds = 0;

private:
  double least_error = HUGE_VAL;
  unsigned last_progress = 0;
};

/// The iteration over the groups of one stage.
///
/// A *round* sweeps each group of a block once, fastest first, with the newest scattering from the
/// others. What it had from slower groups and from the production was out of date, and one
/// CoupledDiffusion corrects for that. Anderson's method mixes the rounds.
///
/// The *iterates* have one part for each group, as GroupStages describes. All ranks of the team
/// call the functions.
class GroupRounds {
public:
  using Block = GroupMatrices::Block;

  /// The arguments must outlive this object.
  GroupRounds(const GroupMatrices &matrices, const GroupViews &state, StartTime start,
              double *work);

  /// Iterates that are 0.
  VectorParts no_particles() const;

  /// Solves for the groups' own data and these @p given gains of density, of which any may be
  /// empty. With @p is_kept, the stages keep the whole solution. Returns the rounds of the slowest
  /// block. Overflow leaves NaN, which is for the caller to report.
  unsigned solve(const VectorParts &given, double tolerance, bool is_kept, VectorParts &iterates);

  /// Has the stages keep the whole of a mode with this @p multiplier.
  void keep_mode(double multiplier, VectorParts &iterates);

  /// One round, in which the production within the @p block has a @p multiplier. It leaves the
  /// iterates that it began with in @p before.
  void take_round(const Block &block, double multiplier, const VectorParts &gains, unsigned round,
                  VectorParts &before, VectorParts &iterates);
  /// Takes mixed rounds, and returns their number. The @p scales are those of AndersonMixing.
  unsigned converge(const Block &block, double multiplier, const VectorParts &gains,
                    double tolerance, const VectorParts *scales, VectorParts &iterates);
  /// Adds functions of the diffusion space.
  void add_densities(IndexRange groups, const VectorParts &densities, VectorParts &iterates) const;
  /// How many rounds may be remembered.
  std::size_t depth_for(IndexRange groups, const VectorParts &iterates) const;

  std::vector<std::unique_ptr<GroupStages>> stages;
  const GroupMatrices &matrices;
  /// The sets of cells in which a steady solve keeps its digits.
  const std::vector<std::vector<std::size_t>> *watched_cells = &matrices.system.watched_cells;

private:
  VectorParts gains_from_outside(IndexRange groups, const VectorParts &given,
                                 const VectorParts &iterates) const;
  void sweep_groups(IndexRange groups, double multiplier, VectorParts gains, bool is_kept,
                    VectorParts &iterates);
  VectorParts correction(const Block &block, double multiplier, const VectorParts &before,
                         const VectorParts &after, unsigned round) const;
  unsigned resolve_small_values(const Block &block, const VectorParts &gains, double tolerance,
                                VectorParts &iterates);

  const GroupSites &sites;
  const Communicator &team;
};

} // namespace MicroMacro::internal
