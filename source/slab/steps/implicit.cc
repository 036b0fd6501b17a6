#include "slab/steps/implicit_step.h"

#include "algebra/chain_solvers.h"
#include "algebra/dual.h"
#include "slab/steps/stepper_factory.h"
#include "slab/weak_form.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The weight of each node in the particle balance of a stage. It is empty unless the slab is
/// closed and particles cross it within a hundred times @p tau. Only then is the constant the
/// slowest mode, and the solution has no small tails that adding a constant would spoil.
template <typename Scalar>
std::vector<Scalar> balance_weights(const SlabEquation<Scalar> &equation, double tau,
                                    double inertia)
{
  const SlabGrid &grid = equation.grid;
  const auto &medium = equation.medium;
  double delay = value_of(medium.epsilon);
  for (std::size_t q = 0; q < grid.points.size(); ++q)
    delay += grid.point_masses[q] * value_of(medium.scattering[q]) / medium.spectrum(q).diffusivity;
  if (inertia == 0 || !medium.slowness.empty() || medium.is_open(0) || medium.is_open(1) ||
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

/// The step whose solver @p make_solver makes from the chain of its stage matrix.
template <typename Scalar, typename MakeSolver>
auto implicit_step(const SlabEquation<Scalar> &equation, double length, unsigned order,
                   const MakeSolver &make_solver)
{
  // The steady state is one stage without M.
  const bool is_steady = std::isinf(length);
  const SdirkTable table = sdirk_table(is_steady ? 1 : order);
  const double tau = is_steady ? 1 : table.diagonal * length;
  const double inertia = is_steady ? 0 : 1;

  const SlabGrid &grid = equation.grid;
  const StateLayout &layout = equation.layout;
  const CellUnknowns at{grid.degree, layout.n_velocities};
  const ChainShape shape{grid.n_cells(), at.per_face(), at.per_interior(), grid.periodic};
  auto solver = make_solver(ChainSystem<Scalar>{
      shape, [&](std::size_t cell) { return assemble_cell(equation.medium, cell, tau, inertia); },
      [&](std::size_t cell) { return equation.medium.repeats_previous(cell); },
      petsc_input_of(equation.problem.solver)});
  std::vector<std::size_t> slots(layout.size());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    for (std::size_t i = 0; i <= grid.degree; ++i)
      slots[grid.node(cell, i)] = shape.global(cell, at.rho(i));
    for (std::size_t q = 0; q < grid.degree; ++q)
      for (std::size_t j = 0; j < layout.n_velocities; ++j)
        slots[layout.micro(grid.point(cell, q), j)] = shape.global(cell, at.g(q, j));
  }
  for (std::size_t k = 0; k < layout.n_of_beams; ++k)
    slots[layout.first_of_beams() + k] = shape.size() + k;
  ImplicitStep<Scalar, decltype(solver)> step{
      layout,           table, tau, assemble_mass(equation.medium), std::move(slots), shape,
      std::move(solver)};
  for (Scalar &mass : step.mass)
    mass *= inertia;
  step.beams = assemble_beams(equation.medium, tau, inertia, step.slots);
  for (std::size_t k = 0; k < layout.n_of_beams; ++k)
    step.beam_sites.push_back(site_of_node(equation.medium.node_of_beam_unknown(k)));
  step.balance = balance_weights(equation, tau, inertia);
  if (!step.balance.empty())
    step.inverse_balance_sum =
        1. / std::accumulate(step.balance.begin(), step.balance.end(), Scalar(0.));
  return step;
}

template <typename Scalar>
Stepper<Scalar> stepper_of_order(const SlabEquation<Scalar> &equation, double step, unsigned order,
                                 bool use_ksp)
{
  const LoadTimes times = sdirk_table(std::isinf(step) ? 1 : order).times;
  if constexpr (std::is_same_v<Scalar, double>)
    if (use_ksp)
      return path_stepper(
          equation, step, times,
          implicit_step(equation, step, order,
                        [](const ChainSystem<double> &chain) { return ChainKsp(chain); }));
  return lane_stepper(equation, step, times,
                      implicit_step(equation, step, order, factor_chain<Scalar>));
}

} // namespace

FactoredStep factored_step(const SlabEquation<double> &equation, double length)
{
  return implicit_step(equation, length, equation.problem.time.order, factor_chain<double>);
}

template <typename Scalar>
Stepper<Scalar> make_implicit_stepper(const SlabEquation<Scalar> &equation, double step,
                                      bool use_ksp)
{
  return stepper_of_order(equation, step, equation.problem.time.order, use_ksp);
}

Stepper<double> make_euler_stepper(const SlabEquation<double> &equation, double step)
{
  return stepper_of_order(equation, step, 1, false);
}

template Stepper<double> make_implicit_stepper(const SlabEquation<double> &, double, bool);
template Stepper<Dual> make_implicit_stepper(const SlabEquation<Dual> &, double, bool);

} // namespace MicroMacro::internal
