#pragma once

#include "groups/transfers.h"

namespace MicroMacro::internal {

/// A shift stays this far below the least eigenvalue, as in Wielandt's method.
constexpr double distance_from_critical = 1.05;

/// The diffusion problem that couples a block of groups:
///
///     (D − S − λF) δ = gains
///
/// D has the leakage and the removal of each group, S the transfers by scattering, and F the
/// production. It is solved by passes of Gauss-Seidel over the groups. What those are slow to
/// settle, a *collapse* corrects: a problem of one group, whose spectrum is that of the slowest
/// error. There is one for each range of groups that scatter upwards, and one for the production.
///
/// All ranks of the team call its functions. Its vectors have a part for each group of the problem,
/// of which those outside the block are empty.
class CoupledDiffusion {
public:
  /// What the problems of all blocks share. The references must outlive them.
  struct Setting {
    const Communicator &team;
    unsigned dimension;
    const DiffusionSpace &space;
    /// The transfers on that space.
    const Transfers &transfers;
    std::size_t n_groups;
  };

  /// The leakage of one group, and its removal on the space.
  using GroupMatrix = std::pair<MatrixRows, std::vector<double>>;

  /// It begins without F.
  CoupledDiffusion(const Setting &setting, IndexRange groups,
                   const std::function<GroupMatrix(std::size_t)> &matrix_of);

  /// Takes in F with λ = 1, or with less if that would come near to being critical. Diffusion and
  /// transport do not agree on where that is.
  void include_production();
  /// Takes in F with a λ a little below the least eigenvalue, and finds that and its mode. Returns
  /// false if nothing is produced.
  bool shift_to_mode();
  /// After that, takes in F with this λ, or with less if that would come near to being critical.
  void shift_to(double multiplier);

  /// Solves to this relative @p tolerance, or as far as a few dozen passes get.
  VectorParts solve(const VectorParts &gains, double tolerance) const;
  /// The production of some @p densities, on all ranks.
  double production_of(const VectorParts &densities) const;
  VectorParts zeros() const;

  /// After shift_to_mode(): the eigenvalue 1/k, and the solution for the gains F times its mode,
  /// which had a unit production. That is a better mode itself.
  double eigenvalue = 1;
  VectorParts response;

private:
  struct Collapse {
    IndexRange groups;
    /// The factor on F, or 0 for a collapse of scattering alone.
    double multiplier = 0;
    /// The share of each group at each unknown.
    VectorParts spectrum = {};
    std::unique_ptr<Preconditioner> inverse = nullptr;
  };

  void add_scattering(std::size_t group, IndexRange from, const VectorParts &densities,
                      double *gains) const;
  std::vector<double> residual(std::size_t group, const VectorParts &gains,
                               const VectorParts &densities) const;
  void relax(const Collapse &range, const VectorParts &gains, VectorParts &densities) const;
  void correct(const Collapse &collapse, const VectorParts &gains, VectorParts &densities) const;
  VectorParts with_production(VectorParts gains, double multiplier,
                              const VectorParts &densities) const;
  void collapse(Collapse &target, VectorParts shape) const;
  VectorParts slowest_upscattering(IndexRange range) const;
  VectorParts estimate_mode();

  const Setting setting;
  const IndexRange groups;
  const PetscSettings no_settings;
  std::size_t first_row = 0;
  std::vector<std::unique_ptr<SparseMatrix>> matrices;
  std::vector<std::unique_ptr<Preconditioner>> inverses;
  /// All groups in turn, in ranges that scatter upwards. A single group has no inverse.
  std::vector<Collapse> ranges;
  Collapse of_production;
};

} // namespace MicroMacro::internal
