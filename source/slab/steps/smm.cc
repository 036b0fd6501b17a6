#include "slab/steps/smm_step.h"

#include "algebra/dual.h"
#include "algebra/linear_solver.h"
#include "slab/steps/stepper_factory.h"

namespace MicroMacro::internal {
namespace {

/// The matrix of a cell's g equation. Its rows are multiplied by `scale`, which makes it symmetric
/// with entries near 1.
template <typename Scalar>
struct CollisionSystem {
  CollisionSystem(const SlabEquation<Scalar> &equation, std::size_t cell, double step)
  {
    const auto &medium = equation.medium;
    const auto &w = equation.velocities.weights;
    const Scalar inertia = medium.epsilon * medium.epsilon * (1. + step * medium.absorption[cell]);
    matrix = medium.collision_system(cell, inertia, step);
    const double size = value_of(matrix(0, 0));
    for (std::size_t i = 0; i < w.size(); ++i) {
      scale.push_back(w[i] / size);
      for (std::size_t j = 0; j < w.size(); ++j)
        matrix(i, j) *= scale[i];
    }
  }

  /// The matrix (I − Π) inverse (I − Π), with the inverse from PETSc.
  Matrix<Scalar> projected_inverse(const SlabEquation<Scalar> &equation) const
  {
    const auto &w = equation.velocities.weights;
    Matrix<Scalar> projection(w.size(), w.size());
    Matrix<Scalar> scaled_projection = projection;
    for (std::size_t i = 0; i < w.size(); ++i)
      for (std::size_t j = 0; j < w.size(); ++j) {
        projection(i, j) = (i == j ? 1 : 0) - w[j];
        scaled_projection(i, j) = scale[i] * projection(i, j);
      }
    return projection * invert(matrix, petsc_input_of(equation.problem.solver)) * scaled_projection;
  }

  Matrix<Scalar> matrix;
  std::vector<double> scale;
};

/// The collision policy that makes one KSP solve for all cells in each step.
class KspCollisions {
public:
  KspCollisions(const SlabEquation<double> &equation, double step)
      : velocities(&equation.velocities)
  {
    const std::size_t n = velocities->size();
    std::vector<MatrixEntry<double>> entries;
    for (std::size_t cell = 0; cell < equation.grid.n_cells(); ++cell) {
      const CollisionSystem system(equation, cell, step);
      scales.insert(scales.end(), system.scale.begin(), system.scale.end());
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t j = 0; j < n; ++j)
          entries.push_back({cell * n + i, cell * n + j, system.matrix(i, j)});
    }
    values.resize(scales.size());
    solver = std::make_unique<LinearSolver>(scales.size(), entries,
                                            petsc_input_of(equation.problem.solver));
  }

  template <std::size_t>
  double solve(const Velocities & /*velocities*/, std::size_t cell, double *rhs,
               const BlockedState<double> & /*state*/) const
  {
    const std::size_t n = velocities->size();
    velocities->remove_average(rhs);
    for (std::size_t j = 0; j < n; ++j)
      values[cell * n + j] = scales[cell * n + j] * rhs[j];
    return 0;
  }

  void finish(const BlockedState<double> &state, double *fluxes) const
  {
    solver->solve(values.data(), values.data());
    const std::size_t n = velocities->size();
    for (std::size_t cell = 0; cell < values.size() / n; ++cell) {
      velocities->remove_average(&values[cell * n]);
      for (std::size_t j = 0; j < n; ++j) {
        state.g(cell, j) = values[cell * n + j];
        fluxes[cell] += velocities->flux_weights[j] * values[cell * n + j];
      }
    }
  }

private:
  const Velocities *velocities;
  std::vector<double> scales;
  mutable std::vector<double> values;
  std::unique_ptr<LinearSolver> solver;
};

/// Assembles the step. Each cell's right-hand side is multiplied by its entry of @p scales, if
/// there are any.
template <typename Scalar, typename Collisions>
SmmStep<Scalar, Collisions> smm_step(const SlabEquation<Scalar> &equation, double step,
                                     Collisions collisions, const std::vector<Scalar> &scales = {})
{
  const SlabGrid &grid = equation.grid;
  const Scalar &epsilon = equation.medium.epsilon;
  SmmStep<Scalar, Collisions> smm{
      equation.layout, &equation.velocities, {}, {}, std::move(collisions)};
  const double gradient = grid.gradient(0, 1);
  const double jump = grid.traces[0][0] * grid.traces[1][0];
  const auto absorption = equation.medium.nodal_absorption();
  for (std::size_t c = 0; c < grid.n_cells(); ++c) {
    const Scalar scale = scales.empty() ? Scalar(1.) : scales[c];
    const Scalar rate = scale * (step / grid.point_masses[c]);
    smm.cells.push_back({scale * epsilon * epsilon, rate * gradient, rate});
    for (std::size_t j = 0; j < equation.velocities.size() / 2; ++j)
      smm.upwinds.push_back(rate * epsilon * (jump * -equation.velocities.v[j]));
    const Scalar survival = 1. / (1. + step * absorption[c]);
    smm.nodes.push_back({survival, survival * (step * gradient / grid.node_masses[c])});
  }
  return smm;
}

template <typename Scalar>
bool has_previous_matrix(const SlabMedium<Scalar> &medium, std::size_t cell)
{
  return cell > 0 && medium.kernel_of_point[cell] == medium.kernel_of_point[cell - 1] &&
         identical(medium.scattering[cell], medium.scattering[cell - 1]) &&
         identical(medium.absorption[cell], medium.absorption[cell - 1]);
}

/// Inverts the collisions of each distinct cell. @p store converts an inverse to the form that the
/// policy keeps.
template <typename Collisions, typename Scalar, typename Store>
Collisions stored_inverses(const SlabEquation<Scalar> &equation, double step, Store store)
{
  Collisions collisions;
  for (std::size_t cell = 0; cell < equation.grid.n_cells(); ++cell) {
    if (!has_previous_matrix(equation.medium, cell))
      collisions.inverses.push_back(
          store(CollisionSystem(equation, cell, step).projected_inverse(equation)));
    collisions.inverse_of_cell.push_back(
        static_cast<std::uint32_t>(collisions.inverses.size() - 1));
  }
  return collisions;
}

template <typename Scalar>
StripMatrix<Scalar> whole_inverse(const Matrix<Scalar> &inverse)
{
  return StripMatrix<Scalar>(inverse);
}

template <typename Scalar>
typename MirroredCollisions<Scalar>::Inverse inverse_by_parity(const Matrix<Scalar> &inverse)
{
  const std::size_t half = inverse.rows / 2;
  const auto part = [&](std::size_t first, double sign) {
    auto block = inverse.block(first, half, first, half);
    for (std::size_t i = 0; i < half; ++i)
      for (std::size_t j = 0; j < half; ++j)
        block(i, j) = 0.5 * (block(i, j) + sign * inverse(first + i, 2 * half - 1 - first - j));
    return StripMatrix<Scalar>(block);
  };
  return {part(0, 1), part(half, -1)};
}

/// For an isotropic kernel, the inverse of each cell is a number times I − Π. This returns those
/// numbers.
template <typename Scalar>
std::vector<Scalar> isotropic_inverses(const SlabEquation<Scalar> &equation, double step)
{
  const std::size_t middle = equation.velocities.n_negative();
  std::vector<Scalar> inverses;
  for (std::size_t cell = 0; cell < equation.grid.n_cells(); ++cell) {
    if (has_previous_matrix(equation.medium, cell)) {
      inverses.push_back(inverses.back());
      continue;
    }
    const auto inverse = CollisionSystem(equation, cell, step).projected_inverse(equation);
    inverses.push_back(inverse(middle, middle) - inverse(0, middle));
  }
  return inverses;
}

} // namespace

template <typename Scalar>
Stepper<Scalar> make_smm_stepper(const SlabEquation<Scalar> &equation, double step, bool use_ksp)
{
  const LoadTimes load_at_end = {1, {1}};
  if constexpr (std::is_same_v<Scalar, double>)
    if (use_ksp)
      return path_stepper(equation, step, load_at_end,
                          smm_step(equation, step, KspCollisions(equation, step)));
  if (equation.medium.is_isotropic())
    return lane_stepper(
        equation, step, load_at_end,
        smm_step(equation, step, IsotropicCollisions(), isotropic_inverses(equation, step)));
  if (equation.velocities.size() % 2 == 0 && equation.medium.is_mirror_symmetric())
    return lane_stepper(equation, step, load_at_end,
                        smm_step(equation, step,
                                 stored_inverses<MirroredCollisions<Scalar>>(
                                     equation, step, inverse_by_parity<Scalar>)));
  return lane_stepper(
      equation, step, load_at_end,
      smm_step(equation, step,
               stored_inverses<FactoredCollisions<Scalar>>(equation, step, whole_inverse<Scalar>)));
}

template Stepper<double> make_smm_stepper(const SlabEquation<double> &, double, bool);
template Stepper<Dual> make_smm_stepper(const SlabEquation<Dual> &, double, bool);

} // namespace MicroMacro::internal
