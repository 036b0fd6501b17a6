#include "slab/steps/implicit_step.h"

#include "algebra/dual.h"
#include "algebra/chain_solvers.h"
#include "slab/steps/stepper_factory.h"
#include "slab/weak_form.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

/// Empty unless the slab is closed and particles cross it within a hundred times @p tau. Only then
/// is the constant the slowest mode, and the solution without tails that a constant would spoil.
template <typename Scalar>
std::vector<Scalar> balance_weights(const Equation<Scalar> &equation, double tau)
{
  const Grid &grid = equation.grid;
  const auto &medium = equation.medium;
  double delay = value_of(medium.epsilon);
  for (std::size_t q = 0; q < grid.points.size(); ++q)
    delay += grid.point_masses[q] * value_of(medium.scattering[q]) / equation.spectrum.diffusivity;
  if (medium.is_open(0) || medium.is_open(1) ||
      100 * tau < delay * (grid.vertices.back() - grid.vertices.front()))
    return {};

  auto weights = medium.nodal_absorption();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Scalar loss = tau * (weights[i] - medium.drift[site_of_node(i)]);
    if (std::abs(value_of(loss)) > 0.5)
      return {};
    weights[i] = grid.node_masses[i] * (1. + loss);
  }
  return weights;
}

template <typename Scalar, typename Solver>
ImplicitStep<Scalar, Solver> implicit_step(const Equation<Scalar> &equation, double tau,
                                           const ChainShape &shape, Solver solver)
{
  const Grid &grid = equation.grid;
  const Layout &layout = equation.layout;
  const CellUnknowns at{grid.degree, layout.n_velocities};
  std::vector<std::size_t> slots(layout.size());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    for (std::size_t i = 0; i <= grid.degree; ++i)
      slots[grid.node(cell, i)] = shape.global(cell, at.rho(i));
    for (std::size_t q = 0; q < grid.degree; ++q)
      for (std::size_t j = 0; j < layout.n_velocities; ++j)
        slots[layout.micro(grid.point(cell, q), j)] = shape.global(cell, at.g(q, j));
  }
  ImplicitStep<Scalar, Solver> step{layout,           tau,   assemble_mass(equation.medium),
                                    std::move(slots), shape, std::move(solver)};
  step.balance = balance_weights(equation, tau);
  if (!step.balance.empty())
    step.inverse_balance_sum =
        1. / std::accumulate(step.balance.begin(), step.balance.end(), Scalar(0.));
  return step;
}

} // namespace

template <typename Scalar>
Stepper<Scalar> make_implicit_stepper(const Equation<Scalar> &equation, double step, bool use_ksp)
{
  const Grid &grid = equation.grid;
  const double tau = sdirk_diagonal * step;
  const CellUnknowns at{grid.degree, equation.velocities.size()};
  const ChainSystem<Scalar> system{
      {grid.n_cells(), at.per_face(), at.per_interior(), grid.periodic},
      [&](std::size_t cell) { return assemble_cell(equation.medium, cell, tau); },
      [&](std::size_t cell) { return equation.medium.repeats_previous(cell); },
      equation.problem.solver.petsc_options};
  const LoadTimes stage_times = {sdirk_diagonal, 1};
  if constexpr (std::is_same_v<Scalar, double>)
    if (use_ksp)
      return path_stepper(equation, step, stage_times,
                          implicit_step(equation, tau, system.shape, ChainKsp(system)));
  return lane_stepper(equation, step, stage_times,
                      implicit_step(equation, tau, system.shape, factor_chain(system)));
}

template Stepper<double> make_implicit_stepper(const Equation<double> &, double, bool);
template Stepper<Dual> make_implicit_stepper(const Equation<Dual> &, double, bool);

} // namespace MicroMacro::internal
