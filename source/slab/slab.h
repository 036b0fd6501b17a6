#pragma once

#include "problem/discretization.h"
#include "slab/assembly.h"
#include "slab/observer.h"

namespace MicroMacro::internal {

/// A problem in one dimension on its mesh.
class Slab : public Discretization {
public:
  /// It searches the data up to the last output time, unless their @p features are given.
  Slab(const std::vector<double> &vertices, const Problem &problem,
       const DataFeatures *features = nullptr);

  Slab(std::shared_ptr<SlabElements> on_mesh, const Problem &problem, const DataFeatures *features);

  const Problem &problem() const override { return equation.problem; }
  const NoiseField &noise() const override { return equation.noise; }

  const StateLayout &layout() const override { return equation.layout; }
  std::vector<double> initial_state() const override { return equation.initial_state(); }
  std::vector<std::size_t> unknown_sites() const override { return equation.unknown_sites(); }

  Stepper<double> make_stepper(double length) const override;
  double longest_automatic_step() const override;
  std::optional<std::string> check_step(double length) const override;
  bool load_depends_on_time() const override { return equation.load_depends_on_time(); }
  const TimedData &timed_data() const override { return equation.features().timed; }

  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption) override
  {
    equation.set_cross_sections(scattering, absorption);
  }
  void set_source(const Coefficient &source, double now) override
  {
    equation.set_source(source, now);
  }
  void search_data(const Span &window, bool is_thorough) override
  {
    equation.search_data(window, is_thorough);
  }

  Fields fields(double time, const std::vector<double> &state) const override;
  const std::vector<NodeWeights> &detectors() const override { return detector_weights; }
  std::vector<double> energy_weights() const override { return observer.energy_weights(); }
  std::vector<double> on_density_dofs(std::vector<double> values) const override
  {
    return observer.on_density_dofs(std::move(values));
  }

  unsigned dimension() const override { return 1; }
  std::vector<Position> nodes() const override;
  std::vector<std::pair<std::string, double>> wall_currents(const Fields &fields) const override;
  double largest_inflow(double time) const override;
  double inner_current(const Fields &fields) const override;
  void overlap(const Discretization &other,
               const std::function<void(const SharedPoint &)> &visit) const override;

  EquationSummary summary() const override;
  std::vector<double> fingerprint() const override;
  std::vector<Dataset> datasets(const std::vector<const Fields *> &means) const override;
  std::string vtu(const Fields &mean, const std::vector<double> &deviation) const override;

  std::vector<std::string> warnings() const override;

  const SlabAssembly assembly;
  SlabEquation<double> equation;
  const SlabObserver observer;

private:
  std::vector<NodeWeights> detector_weights;
};

} // namespace MicroMacro::internal
