// What the energy groups know of a slab or a domain. Each group is a problem of one speed on the
// mesh of a *carrier*: a discretization that stands for all of them.
#pragma once

#include "algebra/krylov.h"
#include "expression/formula.h"
#include "problem/discretization.h"
#include "problem/stage_solver.h"

namespace MicroMacro::internal {

/// The places at which groups exchange particles.
///
/// Cross sections, and the angular moments beyond the density, have their values at the *points*.
/// The density has its own at the *sites*, which are the nodes of each cell: that is where the
/// removal takes it, so particles balance. The *moments* of a group are one array, with the density
/// at the sites and then each further moment at the points. Its *gains* are in the same order, and
/// are multiplied by the masses.
struct GroupSites {
  std::size_t n_points() const { return masses.size(); }
  std::size_t n_sites() const { return node_of_site.size(); }
  std::size_t n_cells() const { return n_sites() / sites_per_cell; }
  /// Where the further moment @p k begins. That of degrees.size() is the size of the array.
  std::size_t first_of_moment(std::size_t k) const { return n_sites() + k * n_points(); }
  std::size_t n_moment_values() const { return first_of_moment(degrees.size()); }

  std::vector<Position> points;
  std::vector<double> masses;
  std::vector<std::uint32_t> node_of_site;
  std::size_t sites_per_cell = 1;
  /// The site of the noise at each point.
  std::vector<std::uint32_t> noise_site_of_point;
  /// The Legendre degree of each further moment.
  std::vector<unsigned> degrees;
  /// The ranges of the variables of a coefficient, and the material ids of all ranks.
  Box bounds = {};
  std::set<unsigned> materials = {0};
  /// Whether particles can leave through a wall.
  bool leaks = false;
};

/// The coefficients of one group.
struct GroupMedium {
  /// σ, the removal r and 1/u at the points. The slowness is 0 where it is not known.
  std::vector<double> scattering;
  std::vector<double> removal;
  std::vector<double> slowness;
  /// The removal at the sites, times their masses.
  std::vector<double> removal_at_sites;
  /// The distinct kernels, and which of them each point has.
  std::vector<std::shared_ptr<const KernelByEigenvalues>> kernels;
  std::vector<std::uint32_t> kernel_of_point;
  /// The drift w²c/2 at the sites of the noise.
  std::vector<double> drift;
};

/// The stages of one step of one group. Their order is that of a StageSolver, but the solve is left
/// to an iteration over all groups. Its *iterate* has the moments, and then the group's unknowns.
class GroupStages {
public:
  virtual ~GroupStages() = default;

  /// Does what a StageSolver does, and gives the iterate of the state as a first guess.
  virtual std::vector<double> begin_first_stage(const double *factor) = 0;
  virtual void begin_next_stage(const StageCombination &combination) = 0;
  /// Takes in the sources and inflows of this @p stage. Without this call there are none.
  virtual void begin_solve(std::size_t stage) = 0;
  /// Takes in the source of the adjoint of a steady quantity instead.
  virtual void begin_adjoint_solve(const GoalWeights &weights) = 0;
  /// Improves the @p iterate by one sweep, or one direct solve, with these @p gains.
  virtual void improve(const double *gains, double *iterate) = 0;
  /// Sweeps once more, and keeps the whole solution.
  virtual void end_solve(const double *gains, double *iterate) = 0;
  virtual void end_step() = 0;
};

/// The matrices of one group for one length of step.
class GroupStep {
public:
  virtual ~GroupStep() = default;

  virtual std::size_t work_size() const = 0;
  /// The number of unknowns after the moments. They begin with ρ at the nodes. A direct solve has
  /// none.
  virtual std::size_t n_unknowns() const = 0;
  /// For each unknown, the value of its cell. All ranks of the team call this.
  virtual std::vector<double> spread_from_cells(const std::vector<double> & /*of_cells*/) const
  {
    return {};
  }
  /// The arguments must outlive the result. All that a step has done so far is in the @p state and
  /// the @p work, so the stages of other matrices can go on with it.
  virtual std::unique_ptr<GroupStages> stages(const BlockedState<double> &state, StartTime start,
                                              double *work) = 0;
};

/// One energy group: its sources, inflows and initial state, and its present medium.
class GroupEquation {
public:
  virtual ~GroupEquation() = default;

  virtual Discretization &discretization() = 0;
  virtual void set_medium(GroupMedium medium) = 0;
  /// The matrices for the present medium, which must be set again before each use of them.
  virtual std::unique_ptr<GroupStep> make_step(double length) const = 0;
  /// Πf of a @p state at the sites.
  virtual std::vector<double> densities(const BlockedState<double> &state) const = 0;
  /// For each current and then each wall integral, the weights of ρ that it has if f is isotropic.
  virtual std::vector<NodeWeights> wall_detectors() const = 0;
  virtual NodeGradients gradients(const SolutionPair &solutions) const = 0;
};

/// The continuous functions on which one diffusion problem couples the groups. All ranks of the
/// team call these functions.
class DiffusionSpace {
public:
  virtual ~DiffusionSpace() = default;

  /// The number of this rank's unknowns.
  virtual std::size_t size() const = 0;
  /// Whether a matrix on it is small enough to be factored.
  virtual bool is_small() const = 0;
  /// The matrix of −∇·∇/(3 σ_transport), with the losses through the walls.
  virtual MatrixRows leakage(std::vector<double> transport) const = 0;
  /// Tests gains at the sites with each function.
  virtual std::vector<double> restricted(const double *gains) const = 0;
  /// The values of a function at all nodes of this rank.
  virtual std::vector<double> at_nodes(const std::vector<double> &function) const = 0;
  /// Sets a field of the nodes to 0 where a group has no unknowns.
  virtual void keep_unknowns(double * /*field*/) const {}
};

/// The mesh and the directions of a carrier, which must outlive this object. All ranks of the team
/// call its functions.
class GroupMesh {
public:
  virtual ~GroupMesh() = default;

  /// The values of a factor at the points, as those of a cross section would be.
  virtual std::vector<double> at_points(const Coefficient &factor,
                                        const std::string &key) const = 0;
  /// The weights that a rate with these @p values at the points has at the sites.
  virtual std::vector<double> on_sites(const std::vector<double> &values) const = 0;
  /// The weights of the sites in an integral.
  virtual std::vector<double> weights_of(const Coefficient &weight) const = 0;
  /// The mean of some @p values at the points around each site of the noise.
  virtual std::vector<double> at_noise_sites(const std::vector<double> &values) const = 0;

  virtual std::unique_ptr<GroupEquation> make_group(const Problem &problem) const = 0;
  /// A space that resolves what decays at these @p rates for each unit of length, at the points.
  virtual std::unique_ptr<DiffusionSpace>
  diffusion_space(const std::vector<double> &rates) const = 0;

  GroupSites sites;
};

/// The least ε that the walls of a diffusion matrix are given, over the optical thickness of the
/// mesh. It makes them a boundary condition on ρ already.
constexpr double least_epsilon_at_walls = 1e-10;

} // namespace MicroMacro::internal
