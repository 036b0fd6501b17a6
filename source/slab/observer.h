#pragma once

#include "problem/observer.h"
#include "slab/equation.h"

namespace MicroMacro::internal {

/// The weights for which the energy of a slab's state y is Σₖ weightₖ yₖ².
std::vector<double> energy_weights_of(const SlabEquation<double> &equation);
double energy_of(const std::vector<double> &weights, const std::vector<double> &state);

/// The results of a slab. Its whole state is observed.
class SlabObserver : public Observer {
public:
  /// Both arguments must outlive this object.
  SlabObserver(const SlabEquation<double> &equation, const Space &space);

  std::vector<double> observed_in(const BlockedState<double> &state) const override;
  std::vector<double> observed_of(std::vector<double> state) const override { return state; }
  std::size_t observed_size() const override { return equation.layout.size(); }
  std::size_t n_observed_fields() const override { return 1; }
  Fields fields(double time, const std::vector<double> &whole) const override;
  WallCurrents wall_currents(const Fields &fields) const override;
  std::vector<double> current_scales(const Fields &fields) const override;
  double inner_current(const Fields &fields) const override;
  std::vector<double> energy_weights() const override { return weights; }

private:
  /// Returns the state with the beams taken out of ρ, and adds their fluxes and currents to @p
  /// fields.
  std::vector<double> without_beams(std::vector<double> state, Fields &fields) const;
  double micro_at(const std::vector<double> &state, std::size_t point, std::size_t j) const;
  double diffusive_flux(const std::vector<double> &state, std::size_t cell) const;

  const SlabEquation<double> &equation;
  const Space &space;
  const std::vector<double> weights;
};

/// The weights of a state's unknowns in the current that leaves at one end.
NodeWeights outgoing_weights(const SlabEquation<double> &equation, std::size_t side);

} // namespace MicroMacro::internal
