#pragma once

#include "groups/coupled_diffusion.h"
#include "groups/group_system.h"

namespace MicroMacro::internal {

/// What a GroupMatrices is for.
struct StageTask {
  enum class Kind {
    sources,   ///< A stage of a step, or a steady state.
    eigenvalue ///< The factor on the production that makes a steady state without sources.
  };

  static StageTask of_adjoint(std::shared_ptr<const Mixture> mixture)
  {
    StageTask task{{std::move(mixture)}};
    task.is_adjoint = true;
    return task;
  }

  GroupConditions conditions;
  Kind kind = Kind::sources;
  /// The length of the step.
  double length = HUGE_VAL;
  unsigned order = 1;
  /// A factor on the production of fission.
  double production_scale = 1;
  /// Whether the transfers and the production are transposed. The groups are then in reverse order.
  bool is_adjoint = false;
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
    return task.is_adjoint ? system.n_groups() - 1 - g : g;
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
