#pragma once

#include "machine/parallel_for.h"
#include "sweep/angular_basis.h"
#include "sweep/cell_operators.h"

namespace MicroMacro::internal {

/// The inverses of the matrices of all cells, for all directions.
struct CellInverses {
  /// That of one @p cell and one @p lane of all packs, by (column, row).
  const double *of(std::size_t cell, std::size_t lane) const
  {
    return &of_kinds[kind_of_cell[cell]][lane * n_entries];
  }

  std::size_t n_entries;
  std::vector<std::size_t> kind_of_cell;
  std::vector<std::vector<double>> of_kinds;
};

/// The transport sweep. For a given source, it solves in all cells and for all directions
///
///     (diagonal + ε A) g = source + |v·n| M trace
///
/// where A is v·∇ with upwind faces. Each cell needs only the traces of its upwind neighbours, so
/// one pass through the cells in the right order solves the system. The caller gives the traces
/// that no earlier cell has: those on open walls, and on lagged faces.
class Sweeper {
public:
  /// The first three arguments must outlive this object. @p diagonal has a value for each point.
  Sweeper(const CellOperators &operators, const SweepPlan &plan, const AngularBasis &basis,
          double epsilon, std::vector<double> diagonal, unsigned n_threads);

  /// Sweeps all directions. The source has a part in the angular basis, and a @p directional one.
  /// All ranks of the team call this.
  void sweep(const MomentField &sources, const DirectionalSource &directional);

  /// The moments of g from the last sweep.
  MomentField &moments() { return partial_moments.front(); }
  /// The current Π((v·n)⁺ εg) that left through each open wall point in the last sweep.
  void sum_wall_outflows(std::vector<double> &currents);
  /// The values of the last sweep that an @p exchange brings to this rank. All ranks of the team
  /// call this.
  std::vector<double> carried_by(const SweepPlan::FaceExchange &exchange)
  {
    return exchange.carry_from(&trace_value(0));
  }

  /// One value of a trace, at a place of a SweepPlan::WallTrace or a SweepPlan::FaceExchange.
  double &trace_value(std::size_t place)
  {
    return reinterpret_cast<double *>(traces.data())[place];
  }

  CellInverses all_inverses();

  const CellOperators &operators;
  /// The threads of the sweep, which the loops between two sweeps may use too.
  Workers workers;

private:
  /// Whether each share is swept to its end before the next begins. The later ones then take turns
  /// in one field of moments.
  bool takes_shares_in_turn() const { return workers.size() == 1 && plan.rounds.size() == 1; }
  std::size_t field_of(std::size_t share) const
  {
    return takes_shares_in_turn() ? std::min<std::size_t>(share, 1) : share;
  }
  SweepJob job_of(std::size_t share);
  void store_inverses();
  void sweep_share(std::size_t round, std::size_t share, const MomentField &sources,
                   const DirectionalSource &directional);
  void add_partial_moments(std::size_t share);
  const DomainGrid &grid;
  const SweepPlan &plan;
  const AngularBasis &basis;
  const CellSweeps kernels;
  const double epsilon;
  const std::vector<double> diagonal;
  std::vector<std::int32_t> inverse_of_cell;
  std::vector<Lanes> inverses;
  LineModes line_modes = {};
  /// The weights w (v·n)⁺ for each lane of the plan's wall outflows.
  std::vector<double> outflow_weights;

  std::vector<Lanes> traces;
  /// The stretches of each round.
  std::vector<std::vector<AngleSetArrays>> rounds;
  /// The moments and the scratch space of each share of the angle sets. After a sweep, the first
  /// moments hold the sum of all.
  std::vector<MomentField> partial_moments;
  std::vector<std::vector<Lanes>> scratch;
};

} // namespace MicroMacro::internal
