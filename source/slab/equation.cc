#include "slab/equation.h"

#include "algebra/dual.h"
#include "base/text.h"
#include "input/sampling.h"
#include "slab/weak_form.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const char *const sensitivities_key = "Output/Sensitivities";

/// Batches share loads that depend on time, but memory must not grow with the steps.
constexpr std::size_t load_cache_bytes = 8U << 20U;

/// Fourth-order central differences. Where the two second-order ones disagree, a jump or a kink
/// lies among the samples.
std::vector<Dual> with_derivatives(const std::vector<double> &values,
                                   const std::vector<std::vector<double>> &around,
                                   const Variation &variation)
{
  for (const auto &other : around)
    if (other.size() != values.size())
      throw InputError(sensitivities_key, in_quotes(variation.name) + " changes a size");
  std::vector<Dual> numbers;
  double roughness = 0;
  double allowed = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double near = (around[2][k] - around[1][k]) / 2;
    const double far = (around[3][k] - around[0][k]) / 4;
    numbers.push_back(make_dual(values[k], (4 * near - far) / (3 * variation.spacing)));
    roughness = std::max(roughness, std::abs(near - far));
    // A flat function, such as a³ at 0, is all roughness but far below the spacing.
    allowed = std::max(
        {allowed, 1e-2 * std::abs(near), 1e-11 * std::abs(values[k]), 1e-7 * variation.spacing});
  }
  if (roughness > allowed)
    throw InputError(sensitivities_key,
                     "the data on the mesh are not differentiable in " + in_quotes(variation.name));
  return numbers;
}

void check_cross_sections(const Problem &problem, const Grid &grid)
{
  const auto scattering = sample(problem.model.scattering, "Model/Scattering", grid.points);
  const auto absorption = sample(problem.model.absorption, "Model/Absorption", grid.points);
  const bool is_limit = problem.model.epsilon == 0 || problem.time.scheme == Scheme::crank_nicolson;
  for (std::size_t q = 0; q < grid.points.size(); ++q) {
    if (scattering[q] < 0)
      throw InputError("Model/Scattering",
                       concat("it is negative: ", scattering[q], " at x = ", grid.points[q]));
    if (scattering[q] == 0 && is_limit)
      throw InputError("Model/Scattering",
                       concat("it is 0 at x = ", grid.points[q],
                              ", but the diffusion limit "
                              "(Epsilon = 0, or crank-nicolson) needs it positive"));
    if (absorption[q] < 0)
      throw InputError("Model/Absorption",
                       concat("it is negative: ", absorption[q], " at x = ", grid.points[q]));
  }
}

const BoundaryEnd &end_of(const Problem &problem, std::size_t side)
{
  return side == 0 ? problem.boundary.left : problem.boundary.right;
}

/// f_in at each velocity. It is not evaluated for those that leave, where it need not be defined.
std::vector<double> sample_inflow(const Problem &problem, std::size_t side, const Grid &grid,
                                  const Velocities &velocities, double time)
{
  std::vector<double> values(velocities.size());
  const BoundaryEnd &end = end_of(problem, side);
  const double x = side == 0 ? grid.vertices.front() : grid.vertices.back();
  for (std::size_t j = 0; j < values.size(); ++j)
    if (end.kind == BoundaryKind::inflow && (side == 0 ? velocities.v[j] > 0 : velocities.v[j] < 0))
      values[j] = sample(end.inflow, side == 0 ? "Boundary/Left inflow" : "Boundary/Right inflow",
                         {x}, {velocities.v[j]}, time)[0];
  return values;
}

} // namespace

Variation::Variation(std::string name, double value,
                     const std::function<Problem(double)> &problem_at)
    : name(std::move(name)),
      // A power of two makes the neighbouring values exact.
      spacing(std::ldexp(1., (value == 0 ? 0 : std::ilogb(value)) - 13))
{
  for (const double shift : {-2, -1, 1, 2})
    neighbours.push_back(problem_at(value + shift * spacing));
}

template <typename Scalar>
Equation<Scalar>::Equation(const Grid &grid, const Problem &problem, Variation variation)
    : grid(grid), problem(problem), velocities(problem.velocity),
      spectrum(collision_spectrum(*problem.velocity.kernel, velocities)),
      noise(problem.noise, grid.noise_sites()), layout{grid.nodes.size(), grid.points.size(),
                                                       problem.time.scheme == Scheme::crank_nicolson
                                                           ? 0
                                                           : velocities.size()},
      medium(grid, velocities), variation(std::move(variation))
{
  medium.ends = {problem.boundary.left.kind, problem.boundary.right.kind};
  medium.epsilon = sampled([](const Problem &at) { return std::vector{at.model.epsilon}; })[0];
  medium.collision = Matrix<Scalar>(velocities.size(), velocities.size());
  medium.collision.entries = sampled(
      [&](const Problem &at) { return collision_matrix(*at.velocity.kernel, velocities).entries; });
  medium.drift = sampled([&](const Problem &at) {
    auto drift = &at == &this->problem ? noise.variance()
                                       : NoiseField(at.noise, grid.noise_sites()).variance();
    for (double &value : drift)
      value *= at.noise.interpretation == Interpretation::stratonovich ? 0.5 : 0;
    return drift;
  });
  sample_cross_sections();
  set_source(problem.model.source);
}

template <typename Scalar>
std::vector<Scalar> Equation<Scalar>::sampled(const Sampler &sampler) const
{
  if constexpr (std::is_same_v<Scalar, double>) {
    return sampler(problem);
  } else {
    std::vector<std::vector<double>> around;
    for (const auto &neighbour : variation.neighbours)
      around.push_back(sampler(neighbour));
    return with_derivatives(sampler(problem), around, variation);
  }
}

template <typename Scalar>
void Equation<Scalar>::sample_cross_sections()
{
  check_cross_sections(problem, grid);
  medium.scattering = sampled([&](const Problem &at) {
    return sample(at.model.scattering, "Model/Scattering", grid.points);
  });
  medium.absorption = sampled([&](const Problem &at) {
    return sample(at.model.absorption, "Model/Absorption", grid.points);
  });
}

template <typename Scalar>
void Equation<Scalar>::set_cross_sections(const Coefficient &scattering,
                                          const Coefficient &absorption)
{
  Problem changed = problem;
  changed.model.scattering = scattering;
  changed.model.absorption = absorption;
  check_cross_sections(changed, grid);
  problem = changed;
  sample_cross_sections();
}

template <typename Scalar>
void Equation<Scalar>::set_source(const Coefficient &source)
{
  if (!source.depends_on_time())
    sample(source, "Model/Source", grid.points, velocities.v);
  problem.model.source = source;
  loads.clear();
  constant_load = load_depends_on_time() ? nullptr : assemble_load_at(0);
}

template <typename Scalar>
std::vector<Scalar> Equation<Scalar>::initial_state() const
{
  const auto sample_at = [&](const std::vector<double> &x) {
    return sampled([&](const Problem &at) {
      return sample(at.model.initial_condition, "Model/Initial condition", x, velocities.v);
    });
  };
  std::vector<Scalar> state(layout.size(), Scalar(0.));
  auto f = sample_at(grid.nodes);
  for (std::size_t i = 0; i < layout.n_nodes; ++i)
    state[i] = velocities.average(&f[i * velocities.size()]);
  if (layout.n_velocities == 0)
    return state;

  if (!micro_is_on_nodes())
    f = sample_at(grid.points);
  for (std::size_t q = 0; q < layout.n_points; ++q)
    velocities.remove_average(&f[q * velocities.size()]);
  for (std::size_t k = 0; k < layout.n_points * layout.n_velocities; ++k) {
    if (value_of(medium.epsilon) != 0)
      state[layout.n_nodes + k] = f[k] / medium.epsilon;
    else if (derivative_of(medium.epsilon) != 0 && value_of(f[k]) != 0)
      throw InputError(sensitivities_key, "at Epsilon = 0, initial data that depend on v have no "
                                          "derivative in epsilon");
  }
  return state;
}

template <typename Scalar>
bool Equation<Scalar>::load_depends_on_time() const
{
  const auto varies = [&](const BoundaryEnd &end) {
    return end.kind == BoundaryKind::inflow && end.inflow.depends_on_time();
  };
  return problem.model.source.depends_on_time() || varies(problem.boundary.left) ||
         varies(problem.boundary.right);
}

template <typename Scalar>
std::shared_ptr<const std::vector<Scalar>> Equation<Scalar>::assemble_load_at(double time) const
{
  std::array<std::vector<Scalar>, 2> inflows;
  for (const std::size_t side : {0, 1})
    inflows[side] =
        sampled([&](const Problem &at) { return sample_inflow(at, side, grid, velocities, time); });
  const auto source = sampled([&](const Problem &at) {
    return sample(at.model.source, "Model/Source", grid.points, velocities.v, time);
  });
  auto load = assemble_load(medium, source, inflows);
  if (std::all_of(load.begin(), load.end(), is_zero<Scalar>))
    return nullptr;
  return std::make_shared<std::vector<Scalar>>(std::move(load));
}

template <typename Scalar>
std::shared_ptr<const std::vector<Scalar>> Equation<Scalar>::load(double time) const
{
  if (!load_depends_on_time())
    return constant_load;
  {
    const std::lock_guard lock(load_mutex);
    if (const auto found = loads.find(time); found != loads.end())
      return found->second;
  }
  auto assembled = assemble_load_at(time);
  const std::size_t bytes = 128 + sizeof(Scalar) * layout.n_points * (velocities.size() + 1);
  const std::lock_guard lock(load_mutex);
  if ((loads.size() + 1) * bytes <= load_cache_bytes)
    loads.emplace(time, assembled);
  return assembled;
}

template <typename Scalar>
std::vector<std::size_t> Equation<Scalar>::unknown_sites() const
{
  std::vector<std::size_t> sites;
  for (std::size_t i = 0; i < layout.n_nodes; ++i)
    sites.push_back(site_of_node(i));
  for (std::size_t q = 0; q < layout.n_points; ++q)
    sites.insert(sites.end(), layout.n_velocities,
                 micro_is_on_nodes() ? site_of_node(q) : site_of_point(q));
  return sites;
}

template class Equation<double>;
template class Equation<Dual>;

} // namespace MicroMacro::internal
