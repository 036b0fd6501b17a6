#include "slab/steps/explicit_step.h"

#include "algebra/dual.h"
#include "slab/steps/stepper_factory.h"

namespace MicroMacro::internal {

template <typename Scalar>
Stepper<Scalar> make_explicit_stepper(const Equation<Scalar> &equation, double step)
{
  const Grid &grid = equation.grid;
  const auto &medium = equation.medium;
  ExplicitStep<Scalar> scheme{equation.layout,
                              &equation.velocities,
                              medium.epsilon,
                              1. / medium.epsilon,
                              medium.collision(0, 0) - medium.collision(1, 0),
                              {},
                              {}};
  if (!medium.is_isotropic())
    scheme.collision = StripMatrix(medium.collision);
  const auto absorption = medium.nodal_absorption();
  for (std::size_t i = 0; i < grid.nodes.size(); ++i) {
    const std::size_t left = (i == 0 ? grid.n_cells() : i) - 1;
    const double rate = step / grid.node_masses[i];
    const Scalar weighted_scattering = grid.lumped_mass(left, 1) * medium.scattering[left] +
                                       grid.lumped_mass(i, 0) * medium.scattering[i];
    scheme.nodes.push_back({rate / medium.epsilon, rate * weighted_scattering / medium.epsilon,
                            step * absorption[i], rate});
  }
  return lane_stepper(equation, step, {0}, std::move(scheme));
}

template Stepper<double> make_explicit_stepper(const Equation<double> &, double);
template Stepper<Dual> make_explicit_stepper(const Equation<Dual> &, double);

} // namespace MicroMacro::internal
