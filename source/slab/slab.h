#pragma once

#include "problem/discretization.h"
#include "slab/assembly.h"
#include "slab/observer.h"
#include "slab/slab_description.h"
#include "slab/slab_space.h"
#include "slab/steps/implicit_step.h"

namespace MicroMacro::internal {

/// A problem in one dimension on its mesh. doc/method.md has the formulas.
class Slab : public Discretization {
public:
  /// The data are searched up to the last output time, unless their @p features are given.
  Slab(const std::vector<double> &vertices, const Problem &problem,
       const DataFeatures *features = nullptr);
  Slab(std::shared_ptr<SlabElements> on_mesh, const Problem &problem, const DataFeatures *features);

  /// One energy group on the mesh and the velocities of a @p carrier.
  Slab(const Slab &carrier, const Problem &problem);

  std::unique_ptr<GroupMesh> mesh_for_groups(unsigned degree) const override;
  std::unique_ptr<Adjoint> make_adjoint(const BlockedState<double> &state) const override;
  const Space &space() const override { return slab_space; }
  const Observer &observer() const override { return slab_observer; }
  const MeshDescription &description() const override { return slab_description; }

  const Problem &problem() const override { return equation.problem; }
  const NoiseField &noise() const override { return equation.noise; }
  std::vector<double> initial_state() const override { return equation.initial_state(); }

  Stepper<double> make_stepper(double length) const override;
  double longest_automatic_step() const override;
  std::optional<std::string> check_step(double length) const override;

  bool load_depends_on_time() const override { return equation.load_depends_on_time(); }
  const TimedData &timed_data() const override { return equation.features().timed; }
  double largest_inflow(double time) const override;

  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption) override
  {
    equation.set_cross_sections(scattering, absorption);
    steady_factors.reset();
  }
  void set_source(const Coefficient &source, double now) override
  {
    equation.set_source(source, now);
  }
  void search_data(const Span &window, bool is_thorough) override
  {
    equation.search_data(window, is_thorough);
  }

  EquationSummary summary() const override;
  std::vector<double> fingerprint() const override;
  std::vector<std::string> warnings() const override;

  const std::shared_ptr<const SlabAssembly> shared_assembly;
  const SlabAssembly &assembly = *shared_assembly;
  SlabEquation<double> equation;

private:
  /// The factors of the steady state, as long as a stepper holds them. Its adjoint shares them.
  mutable std::weak_ptr<FactoredStep> steady_factors;
  const SlabSpace slab_space{equation};
  const SlabObserver slab_observer{equation, slab_space};
  const SlabDescription slab_description{equation};
};

} // namespace MicroMacro::internal
