#include "domain/domain_medium.h"

#include "base/text.h"
#include "velocity/varying_kernel.h"

#include <algorithm>

namespace MicroMacro::internal {

DomainMedium::DomainMedium(const CellOperators &operators, const Directions &directions,
                           const SweepPlan &plan, const Problem &problem, const NoiseField &noise,
                           DataRule rule, unsigned degree_of_transfers)
    : grid(operators.grid), directions(directions), plan(plan), operators(operators),
      epsilon(problem.model.epsilon), drift(noise.variance()), rule(rule)
{
  for (double &value : drift)
    value *= problem.noise.interpretation == Interpretation::stratonovich ? 0.5 : 0;
  set_cross_sections(problem.model.scattering, problem.model.absorption);
  sample_kernels(problem);
  make_basis(degree_of_transfers);
}

void DomainMedium::set_group(GroupMedium medium)
{
  scattering = std::move(medium.scattering);
  absorption = std::move(medium.removal);
  slowness = std::move(medium.slowness);
  drift = std::move(medium.drift);
  kernel_of_point = std::move(medium.kernel_of_point);
  kernels.clear();
  for (const auto &kernel : medium.kernels) {
    auto &lambda = kernels.emplace_back(directions.order + 1);
    for (unsigned l = 1; l < lambda.size(); ++l)
      lambda[l] = kernel->eigenvalue(l);
  }
}

void DomainMedium::set_cross_sections(const Coefficient &new_scattering,
                                      const Coefficient &new_absorption)
{
  auto [sigma, sigma_cuts_cells] = cross_section_on(grid, new_scattering, "Model/Scattering", rule);
  if (const auto least = std::min_element(sigma.begin(), sigma.end());
      *least < 0 || (*least == 0 && epsilon == 0)) {
    const Position &at = grid.points[least - sigma.begin()];
    throw InputError(
        "Model/Scattering",
        concat(*least < 0 ? "it is negative: " : "it is ", *least, " at (", at[0], ", ", at[1],
               ", ", at[2], ")",
               *least < 0 ? "" : ", but the diffusion limit (Epsilon = 0) needs it positive"));
  }
  auto [sigma_a, sigma_a_cuts_cells] =
      cross_section_on(grid, new_absorption, "Model/Absorption", rule);
  has_cut_cells = grid.team.any(sigma_cuts_cells || sigma_a_cuts_cells);
  absorption = std::move(sigma_a);
  scattering = std::move(sigma);
}

void DomainMedium::sample_kernels(const Problem &problem)
{
  if (const auto *varying = dynamic_cast<const VaryingKernel *>(problem.velocity.kernel.get()))
    for (const Coefficient &number :
         varying->coefficients({inside_position(grid, 0), {}, 0, grid.materials[0]}))
      Formula::of(number).require_cover(axis_x, grid.extent[0]);
  std::map<KernelPointer, std::uint32_t> numbers;
  // A kernel that does not vary is the same as at the first point.
  const bool varies = dynamic_cast<const VaryingKernel *>(problem.velocity.kernel.get()) != nullptr;
  for (std::size_t point = 0; point < (varies ? grid.n_points() : 1); ++point) {
    const auto kernel =
        kernel_at(problem.velocity.kernel,
                  {inside_position(grid, point), {}, 0, grid.materials[point / grid.per_cell]});
    const auto [entry, is_new] = numbers.emplace(kernel, kernels.size());
    if (is_new) {
      kernels.push_back(eigenvalues_of(*kernel, directions.order));
      kernel_warning = kernel_warning.empty() ? kernel->doubt() : kernel_warning;
    }
    kernel_of_point.push_back(entry->second);
  }
  kernel_of_point.resize(grid.n_points());
  for (const auto &doubt : grid.team.gather_everywhere(kernel_warning))
    kernel_warning = std::max(kernel_warning, doubt);
}

/// The basis needs the degrees whose eigenvalues differ from λ_N by more than rounding.
void DomainMedium::make_basis(unsigned degree_of_transfers)
{
  unsigned last = std::min(degree_of_transfers, directions.order - 1);
  for (auto &lambda : kernels)
    for (unsigned l = 1; l < directions.order; ++l)
      if (std::abs(lambda[l] - lambda.back()) > -1e-12 * lambda.back())
        last = std::max(last, l);
      else
        lambda[l] = lambda.back();
  last = static_cast<unsigned>(grid.team.maximum(last));
  is_anisotropic = last > 0;
  basis = AngularBasis(directions, plan, directions, last);
}

} // namespace MicroMacro::internal
