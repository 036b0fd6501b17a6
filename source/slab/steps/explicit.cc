#include "slab/steps/explicit_step.h"

#include "algebra/dual.h"
#include "slab/steps/stepper_factory.h"

namespace MicroMacro::internal {

template <typename Scalar>
Stepper<Scalar> make_explicit_stepper(const SlabEquation<Scalar> &equation, double step)
{
  const SlabGrid &grid = equation.grid;
  const auto &medium = equation.medium;
  ExplicitStep<Scalar> scheme{equation.layout,
                              &equation.velocities,
                              medium.epsilon,
                              1. / medium.epsilon,
                              medium.collision(0)(0, 0) - medium.collision(0)(1, 0),
                              {},
                              {}};
  if (!medium.is_isotropic())
    for (const auto &kernel : medium.kernels)
      scheme.collisions.emplace_back(kernel.matrix);
  const auto absorption = medium.nodal_absorption();
  for (std::size_t i = 0; i < grid.nodes.size(); ++i) {
    const std::size_t left = (i == 0 ? grid.n_cells() : i) - 1;
    const double rate = step / grid.node_masses[i];
    const Scalar from_left =
        rate * grid.lumped_mass(left, 1) * medium.scattering[left] / medium.epsilon;
    const Scalar from_right = rate * grid.lumped_mass(i, 0) * medium.scattering[i] / medium.epsilon;
    const bool is_one_kernel = medium.kernel_of_point[left] == medium.kernel_of_point[i];
    scheme.nodes.push_back({rate / medium.epsilon,
                            {is_one_kernel ? Scalar(from_left + from_right) : from_left,
                             is_one_kernel ? Scalar(0.) : from_right},
                            {medium.kernel_of_point[left], medium.kernel_of_point[i]},
                            step * absorption[i],
                            rate});
  }
  return lane_stepper(equation, step, {1, {0}}, std::move(scheme));
}

template Stepper<double> make_explicit_stepper(const SlabEquation<double> &, double);
template Stepper<Dual> make_explicit_stepper(const SlabEquation<Dual> &, double);

} // namespace MicroMacro::internal
