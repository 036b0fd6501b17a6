#pragma once

#include "domain/stage/domain_step.h"
#include "problem/discretization.h"

namespace MicroMacro::internal {

using PointWeights = std::vector<std::pair<std::size_t, double>>;

/// A problem in two or three dimensions on its mesh.
class Domain : public Discretization {
public:
  Domain(std::shared_ptr<const DomainMesh> mesh, const Problem &problem, unsigned n_threads);

  const Problem &problem() const override { return given; }
  const NoiseField &noise() const override { return noise_field; }

  const Communicator &team() const override { return grid.team; }
  std::size_t n_own_nodes() const override { return grid.halo.n_own; }
  const Numbering *numbering(const std::string &axis) const override;
  /// By the node and then the direction.
  std::vector<double> cell_values(const double *g, std::size_t cell) const override;
  void set_cell_values(double *g, std::size_t cell,
                       const std::vector<double> &values) const override;

  const StateLayout &layout() const override { return unknowns; }
  std::vector<double> initial_state() const override;

  Stepper<double> make_stepper(double length) const override;
  bool takes_batches() const override { return false; }
  double longest_automatic_step() const override;
  std::optional<std::string> check_step(double length) const override;
  bool load_depends_on_time() const override { return loads.depend_on_time(); }
  const TimedData &timed_data() const override { return loads.timed_data(); }

  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption) override;
  void set_source(const Coefficient &source, double now) override;
  void search_data(const Span &window, bool is_thorough) override;

  /// ρ and each component of the flux at the nodes, the current through each wall, what g adds to
  /// each integral, and the energy.
  std::vector<double> observed(State<double> &state) const override;
  std::size_t n_observed_fields() const override { return 1 + grid.dimension; }
  std::size_t observed_size() const override
  {
    return first_correction() + integral_weights.size() + 1;
  }
  Fields fields(double time, const std::vector<double> &observed) const override;
  const std::vector<NodeWeights> &detectors() const override { return detector_weights; }
  std::vector<double> on_density_dofs(std::vector<double> values) const override;
  /// f for one direction, averaged over the cells at each node.
  std::vector<double> distribution(const std::vector<double> &state, std::size_t direction) const;

  unsigned dimension() const override { return grid.dimension; }
  std::vector<Position> nodes() const override { return grid.nodes; }
  std::vector<std::pair<std::string, double>> wall_currents(const Fields &fields) const override;
  double largest_inflow(double time) const override
  {
    return loads.largest_inflow(std::isinf(time) ? 0 : time * (1 - 2e-14));
  }
  double inner_current(const Fields &fields) const override;
  void overlap(const Discretization &other,
               const std::function<void(const SharedPoint &)> &visit) const override;

  EquationSummary summary() const override;
  std::vector<double> fingerprint() const override;
  std::vector<Dataset> datasets(const std::vector<const Fields *> &means) const override;
  std::string vtu(const Fields &mean, const std::vector<double> &deviation) const override;

  std::vector<std::string> warnings() const override;

  /// Whether the initial data, the source and the inflows are nowhere negative, as far as samples
  /// show.
  bool has_positive_data() const;

  const std::shared_ptr<const DomainMesh> mesh;
  const unsigned n_threads;

private:
  Problem given;

public:
  const DomainGrid grid;
  const Directions directions;
  /// With the same modes for any degree.
  const std::shared_ptr<const NoiseModel> noise_model;

private:
  std::vector<double> observed(const double *rho, const double *g) const;
  void require_one_noise() const;
  void require_steady_state() const;
  double multiplication_rate() const;
  std::size_t first_correction() const
  {
    return (1 + grid.dimension) * grid.nodes.size() + grid.walls.size();
  }

  const SweepPlan plan;
  const NoiseField noise_field;
  DomainMedium medium;
  DomainLoads loads;
  const StateLayout unknowns;
  const std::vector<PointWeights> integral_weights;
  std::vector<NodeWeights> detector_weights;
  mutable SolveCounts counts;
};

/// Throws an InputError on what two and three dimensions do not have, each with its reason.
void check_domain_problem(const Problem &problem);

} // namespace MicroMacro::internal
