#pragma once

#include "slab/observables.h"
#include "slab/space.h"
#include "time/discretization.h"

namespace MicroMacro::internal {

/// A problem in one dimension on its mesh.
class Slab : public Discretization {
public:
  Slab(const std::vector<double> &vertices, const Problem &problem);
  Slab(std::shared_ptr<SlabElements> on_mesh, const Problem &problem);

  const Problem &problem() const override { return equation.problem; }
  const NoiseField &noise() const override { return equation.noise; }

  const Layout &layout() const override { return equation.layout; }
  std::vector<double> initial_state() const override { return equation.initial_state(); }
  std::vector<std::size_t> unknown_sites() const override { return equation.unknown_sites(); }

  Stepper<double> make_stepper(double length) const override;
  double longest_automatic_step() const override;
  std::optional<std::string> check_step(double length) const override;
  bool load_depends_on_time() const override { return equation.load_depends_on_time(); }

  Fields fields(double time, const std::vector<double> &state) const override
  {
    return observer.fields(time, state);
  }
  const std::vector<double> &energy_weights() const override { return observer.energy_weights(); }
  std::vector<double> on_density_dofs(std::vector<double> values) const override
  {
    return observer.on_density_dofs(std::move(values));
  }

  std::vector<std::string> warnings() const override;

  const Space space;
  Equation<double> equation;
  const Observer observer;
};

} // namespace MicroMacro::internal
