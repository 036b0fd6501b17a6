#include "slab/steps/crank_nicolson_step.h"

#include "algebra/chain_solvers.h"
#include "algebra/dual.h"
#include "slab/steps/stepper_factory.h"

namespace MicroMacro::internal {
namespace {

/// The diffusion coefficient σκ = −Π(v L⁻¹ v). It is found by a solve and not from the spectrum, so
/// that Dual numbers get its derivative.
template <typename Scalar>
Scalar diffusivity(const SlabEquation<Scalar> &equation,
                   const typename SlabMedium<Scalar>::Kernel &kernel)
{
  const Velocities &velocities = equation.velocities;
  auto regular = kernel.matrix;
  for (std::size_t i = 0; i < regular.rows; ++i)
    for (std::size_t j = 0; j < regular.rows; ++j)
      regular(i, j) -= kernel.spectrum.gap * velocities.weights[j];
  const auto inverse = invert(regular, {});
  Scalar sum = 0.;
  for (std::size_t i = 0; i < regular.rows; ++i)
    for (std::size_t j = 0; j < regular.rows; ++j)
      sum -= velocities.flux_weights[i] * inverse(i, j) * velocities.v[j];
  return sum;
}

template <typename Scalar, typename Solver>
CrankNicolsonStep<Scalar, Solver>
crank_nicolson_step(const SlabEquation<Scalar> &equation, double step,
                    const std::vector<Scalar> &conductances, Solver solver)
{
  CrankNicolsonStep<Scalar, Solver> scheme{equation.layout, step, {}, std::move(solver)};
  const auto absorption = equation.medium.nodal_absorption();
  for (std::size_t i = 0; i < conductances.size(); ++i) {
    const double mass = equation.grid.node_masses[i];
    scheme.nodes.push_back({mass, step / 2 * mass * absorption[i], conductances[i]});
  }
  return scheme;
}

} // namespace

template <typename Scalar>
Stepper<Scalar> make_crank_nicolson_stepper(const SlabEquation<Scalar> &equation, double step,
                                            bool use_ksp)
{
  const SlabGrid &grid = equation.grid;
  std::vector<Scalar> stiffnesses;
  for (const auto &kernel : equation.medium.kernels)
    stiffnesses.push_back(step / 2 * diffusivity(equation, kernel) *
                          std::pow(grid.gradient(0, 1), 2));
  std::vector<Scalar> conductances;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    conductances.push_back(stiffnesses[equation.medium.kernel_of_point[cell]] /
                           (equation.medium.scattering[cell] * grid.point_masses[cell]));

  const auto cell_matrix = [&](std::size_t cell) {
    const auto absorption = equation.medium.lumped_absorption(cell);
    Matrix<Scalar> matrix(2, 2);
    for (std::size_t i = 0; i < 2; ++i) {
      matrix(i, i) = grid.lumped_mass(cell, i) + step / 2 * absorption[i] + conductances[cell];
      matrix(i, 1 - i) = -conductances[cell];
    }
    return matrix;
  };
  const ChainSystem<Scalar> system{
      {grid.n_cells(), 1, 0, true},
      cell_matrix,
      [&](std::size_t cell) { return equation.medium.repeats_previous(cell); },
      petsc_input_of(equation.problem.solver)};
  const LoadTimes mid_step = {1, {0.5}};
  if constexpr (std::is_same_v<Scalar, double>)
    if (use_ksp)
      return path_stepper(equation, step, mid_step,
                          crank_nicolson_step(equation, step, conductances, ChainKsp(system)));
  return lane_stepper(equation, step, mid_step,
                      crank_nicolson_step(equation, step, conductances, factor_chain(system)));
}

template Stepper<double> make_crank_nicolson_stepper(const SlabEquation<double> &, double, bool);
template Stepper<Dual> make_crank_nicolson_stepper(const SlabEquation<Dual> &, double, bool);

} // namespace MicroMacro::internal
