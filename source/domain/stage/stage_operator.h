#pragma once

// One implicit stage, (α + v·∇/ε − σL/ε²) f = q, as the fixed point of an update: micro by sweeps,
// and macro by one diffusion matrix. doc/method-domain.md has the formulas.

#include "algebra/krylov.h"
#include "domain/domain_loads.h"
#include "machine/parallel_for.h"

namespace MicroMacro::internal {

/// The right-hand side: q = isotropic + h.
struct StageData {
  /// By the point.
  std::vector<double> isotropic;
  /// Πq, by the point.
  std::vector<double> average;
  /// Laid out as g is.
  double *h = nullptr;
  LoadValues loads;
};

/// Its unknowns are ρ, the moments of g that a kernel feeds, the traces that are not ready, and
/// what each wall returns. All but ρ are scaled to weigh as ρ does, and ρ is 0 at the nodes of
/// other ranks.
class StageOperator {
public:
  /// α is @p rate + σₐ − c/2. @p medium must outlive this object.
  StageOperator(const DomainMedium &medium, double rate, unsigned n_threads);

  std::size_t size() const { return first_returned + returning.size(); }

  /// D, for a Preconditioner.
  MatrixRows diffusion_matrix() const;

  /// The unknowns that a state has.
  std::vector<double> unknowns_of(const double *density, const double *g) const;

  /// How one update would change @p x. Without @p data it is linear in x.
  void update(const double *x, const StageData *data, const Preconditioner &diffusion,
              double *change);

  /// One sweep of all directions. With @p stores, g takes the place of h.
  void sweep(const double *x, const StageData *data, bool stores);

  /// Πg of the last sweep, averaged over the cells at each node.
  std::vector<double> average_at_nodes() const;

  /// Calls @p work with parts of a range of @p count, on the threads if the mesh is large.
  void on_threads(std::size_t count,
                  const std::function<void(std::size_t first, std::size_t end)> &work) const;

private:
  std::vector<MatrixEntry<double>> diffusion_entries() const;
  void classify_cells();
  void scale_unknowns();
  void gather_sources(const double *x, const StageData *data, std::size_t first, std::size_t end);
  void descend(const double *field, std::size_t first, std::size_t end);
  void sweep_half(std::size_t half, const StageData *data, bool stores);
  void enter_traces(const double *x, const StageData *data);
  void balance(const double *x, const StageData *data, double *residual);
  void balance_walls(const StageData *data, double *residual);
  void update_lagged(const double *x, const double *correction, double *change);

  double &trace_at(std::size_t place) { return traces[place / n_lanes][place % n_lanes]; }
  /// Of moment k of a point, in arrays by (cell, k, node).
  std::size_t at(std::size_t point, std::size_t k) const
  {
    return point + (point / grid.per_cell * (medium.n_basis - 1) + k) * grid.per_cell;
  }
  /// The same among the unknowns, which lack k = 0.
  std::size_t unknown_at(std::size_t point, std::size_t k) const
  {
    return grid.nodes.size() + point * (medium.n_basis - 1) + k - 1;
  }

  const DomainMedium &medium;
  const DomainGrid &grid;
  const SweepPlan &plan;
  const CellKernels kernels;
  mutable Workers workers;

  // By the point.
  std::vector<double> alpha;
  std::vector<double> diagonal;
  /// σ (1 − χ₁) + ε²α, with a floor in a steady void.
  std::vector<double> transport;
  /// The weights of P.
  std::vector<double> shares;
  std::vector<double> moment_scales;

  /// ε on open walls, and 1 elsewhere.
  std::vector<double> row_scales;
  std::vector<std::int32_t> class_of_cell;
  std::vector<Lanes> inverses;
  /// w (v·n)⁺ for each of the plan's exits.
  std::vector<Lanes> exit_weights;
  /// The wall points that have an albedo.
  std::vector<std::size_t> returning;
  /// The cells that have one of those, or a outflow.
  std::vector<std::size_t> lagging_cells;
  std::size_t first_link = 0;
  std::size_t first_returned = 0;
  double link_scale = 1;

  /// At all nodes of this rank.
  std::vector<double> rho;
  std::vector<double> sources;
  /// One for each share of the directions that a thread may take. The first ends with their sum.
  std::vector<std::vector<double>> moments;
  std::vector<Lanes> traces;
  std::vector<std::vector<Lanes>> scratch;
  /// PΠg at the nodes, and Π((v·n)⁺ εg) at the wall points.
  std::vector<double> micro_average;
  std::vector<double> leaving;
};

} // namespace MicroMacro::internal
