#pragma once

#include "sweep/batches/batch_kernels.h"
#include "sweep/batches/batch_operators.h"
#include "sweep/sweeper.h"

namespace MicroMacro::internal {

/// The Sweeper for a batch on one rank: its lanes hold eight paths in the place of eight
/// directions. They are then always full, and each cell is factored once for all paths and sweeps.
/// In return it stores all inverses, and so suits small meshes. Its functions are the Sweeper's.
class BatchSweeper {
public:
  BatchSweeper(const CellOperators &cells, const SweepPlan &plan, const AngularBasis &basis,
               double epsilon, std::vector<double> diagonal, unsigned /*n_threads*/);

  void sweep(const MomentFieldOf<Lanes> &sources, const DirectionalSourceOf<Lanes> &directional);
  MomentFieldOf<Lanes> &moments() { return swept_moments; }
  void sum_wall_outflows(std::vector<Lanes> &currents) const;
  Lanes &trace_value(std::size_t place) { return traces[place]; }

  const BatchOperators operators;
  Workers workers{1};

private:
  struct Round {
    std::vector<BatchVisit> visits;
    std::vector<TraceTerm> terms;
  };

  void add_visits(const SweepPlan::Stretch &stretch, Round &round) const;
  void add_terms(std::size_t face, const FaceSlots &slots, const SweepPlan::AngleSet &set,
                 std::size_t lane, std::vector<TraceTerm> &inflows,
                 std::vector<TraceTerm> &outflows) const;

  const DomainGrid &grid;
  const SweepPlan &plan;
  const double epsilon;
  const CellInverses inverses;
  std::vector<double> basis_values;
  std::vector<double> weighted_basis_values;
  std::vector<Round> rounds;
  SparseRows wall_currents;
  std::vector<Lanes> traces;
  MomentFieldOf<Lanes> swept_moments;
};

} // namespace MicroMacro::internal
