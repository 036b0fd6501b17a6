#pragma once

#include "groups/coupled_diffusion.h"
#include "groups/group_system.h"

namespace MicroMacro::internal {

/// What a GroupMatrices is for.
struct StageTask {
  enum class Kind {
    sources,   ///< A stage of a step, or a steady state.
    adjoint,   ///< The adjoint of a steady state. Its groups are in reverse order.
    eigenvalue ///< The factor on the production that makes a steady state without sources.
  };

  GroupConditions conditions;
  Kind kind = Kind::sources;
  /// The length of the step.
  double length = HUGE_VAL;
  unsigned order = 1;
  /// A factor on the production of fission.
  double production_scale = 1;
};

/// The matrices of all groups for one task, and the diffusion problems that couple them.
struct GroupMatrices {
  struct Block : Transfers::Block {
    /// Null unless the block is coupled.
    std::unique_ptr<CoupledDiffusion> diffusion;
  };

  /// @p system must outlive this object. All ranks of the team call this.
  GroupMatrices(GroupSystem &system, const StageTask &task);

  std::size_t work_size() const;
  /// The index in the system of group @p g of the task.
  std::size_t in_system(std::size_t g) const
  {
    return task.kind == StageTask::Kind::adjoint ? system.n_groups() - 1 - g : g;
  }

  GroupSystem &system;
  const StageTask task;
  /// The rate 1/(d Δt) at which a stage forgets its start.
  const double rate;
  std::vector<std::unique_ptr<GroupStep>> steps;
  Transfers transfers;
  /// These two are null if no block is coupled.
  std::unique_ptr<DiffusionSpace> space;
  std::unique_ptr<Transfers> lumped_transfers;
  std::vector<Block> blocks;

private:
  /// The coefficients of the diffusion of one group.
  struct Diffusion {
    std::vector<double> transport;
    std::vector<double> removal_at_sites;
  };

  void make_diffusion();
  Diffusion diffusion_of(std::size_t g, std::vector<double> &decay_rates);
};

} // namespace MicroMacro::internal
