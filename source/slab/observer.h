#pragma once

#include "slab/equation.h"

#include <micromacro/space/fields.h>

namespace MicroMacro::internal {

/// What is reported of states in the order of an equation's layout.
class SlabObserver {
public:
  explicit SlabObserver(const SlabEquation<double> &equation);

  /// The energy is Σₖ weightₖ yₖ².
  const std::vector<double> &energy_weights() const { return weights; }
  double energy(const std::vector<double> &state) const;

  Fields fields(double time, const std::vector<double> &whole) const;

  /// A field of the nodes on the degrees of freedom, which include the right end.
  std::vector<double> on_density_dofs(std::vector<double> values) const;

private:
  /// Returns the state with the beams taken out of ρ, and adds their fluxes and currents to
  /// @p fields.
  std::vector<double> without_beams(std::vector<double> state, Fields &fields) const;
  double micro_at(const std::vector<double> &state, std::size_t point, std::size_t j) const;
  double diffusive_flux(const std::vector<double> &state, std::size_t cell) const;
  double outgoing(const std::vector<double> &state, std::size_t side) const;

  const SlabEquation<double> &equation;
  std::vector<double> weights;
};

} // namespace MicroMacro::internal
