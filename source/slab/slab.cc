#include "slab/slab.h"

#include "problem/parameters.h"
#include "slab/adjoint/slab_adjoint.h"
#include "slab/data/mesh_warnings.h"
#include "slab/groups/slab_group_mesh.h"
#include "slab/stability.h"
#include "slab/steps/make_stepper.h"
#include "slab/steps/stepper_factory.h"

namespace MicroMacro::internal {

namespace {

DataFeatures features_of_group(const Slab &carrier, const Problem &problem)
{
  DataFeatures features(problem, carrier.assembly.grid().span(), {0, end_time(problem)});
  features.in_v_of_carrier = carrier.equation.features().in_v();
  return features;
}

} // namespace

Slab::Slab(const std::vector<double> &vertices, const Problem &problem,
           const DataFeatures *features)
    : Slab(elements_between(vertices), problem, features)
{
}

Slab::Slab(std::shared_ptr<SlabElements> on_mesh, const Problem &problem,
           const DataFeatures *features)
    : shared_assembly(
          std::make_shared<SlabAssembly>(std::move(on_mesh), problem.degree, is_periodic(problem))),
      equation(assembly.grid(), problem,
               features != nullptr ? *features
                                   : DataFeatures(problem,
                                                  {assembly.grid().vertices.front(),
                                                   assembly.grid().vertices.back()},
                                                  {0, end_time(problem)}))
{
}

Slab::Slab(const Slab &carrier, const Problem &problem)
    : shared_assembly(carrier.shared_assembly),
      equation(assembly.grid(), problem, features_of_group(carrier, problem))
{
}

std::unique_ptr<Adjoint> Slab::make_adjoint(const BlockedState<double> &state) const
{
  return make_slab_adjoint(*this, state, steady_factors.lock());
}

std::unique_ptr<GroupMesh> Slab::mesh_for_groups(unsigned degree) const
{
  return make_slab_group_mesh(*this, degree);
}

Stepper<double> Slab::make_stepper(double length) const
{
  if (std::isfinite(length) || uses_ksp(problem()))
    return internal::make_stepper(equation, length, uses_ksp(problem()));
  const auto factors = std::make_shared<FactoredStep>(factored_step(equation, length));
  steady_factors = factors;
  auto stepper = share_for_paths(equation, length, factors->table.times, factors);
  stepper.mean_factor.assign(equation.medium.drift.size(), 1.);
  return stepper;
}

double Slab::longest_automatic_step() const
{
  return internal::longest_automatic_step(equation);
}

std::optional<std::string> Slab::check_step(double length) const
{
  return internal::check_step(equation, length);
}

std::vector<std::string> Slab::warnings() const
{
  return mesh_warnings(equation);
}

double Slab::largest_inflow(double time) const
{
  double largest = 0;
  for (const std::size_t side : {0, 1}) {
    const auto values = equation.sampler().inflow(side, just_before(time));
    double current = std::abs(values.back());
    for (std::size_t j = 0; j < equation.velocities.size(); ++j)
      current += std::abs(equation.velocities.flux_weights[j] * values[j]);
    largest = std::max(largest, current);
  }
  return largest;
}

EquationSummary Slab::summary() const
{
  const Span kappa = equation.medium.diffusivities();
  return {kappa.low, kappa.high, equation.medium.extreme_spectrum().gap, assembly.grid().n_cells(),
          equation.velocities.size()};
}

std::vector<double> Slab::fingerprint() const
{
  const SlabMedium<double> &medium = equation.medium;
  const double end = timed_data().features().span.high;
  std::vector<double> sums = {medium.epsilon, medium.albedos[0], medium.albedos[1],
                              static_cast<double>(medium.ends[0]),
                              static_cast<double>(medium.ends[1])};
  for (const auto &values :
       {assembly.grid().sites(), equation.velocities.v, medium.scattering, medium.absorption,
        medium.drift, noise().variance(), equation.sampler().initial_condition(true),
        equation.sampler().loads(M_1_PI * end), equation.sampler().loads(M_LN2 * end)})
    sums.push_back(weighted_sum(values));
  std::vector<double> kernels;
  for (const auto &kernel : medium.kernels)
    kernels.push_back(weighted_sum(kernel.matrix.entries));
  for (const auto &ray : medium.rays)
    kernels.push_back(ray.cosine);
  sums.push_back(weighted_sum(kernels));
  return sums;
}

} // namespace MicroMacro::internal
