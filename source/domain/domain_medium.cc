#include "domain/domain_medium.h"

#include "base/text.h"
#include "velocity/varying_kernel.h"

#include <algorithm>

namespace MicroMacro::internal {

DomainMedium::DomainMedium(const DomainGrid &grid, const Directions &directions,
                           const SweepPlan &plan, const Problem &problem, const NoiseField &noise)
    : grid(grid), directions(directions), plan(plan), epsilon(problem.model.epsilon),
      drift(noise.variance())
{
  for (double &value : drift)
    value *= problem.noise.interpretation == Interpretation::stratonovich ? 0.5 : 0;
  for (const CellShape &shape : grid.shapes)
    shapes.push_back({shape.masses.data(), shape.gradient.data(), shape.normals.data()});
  set_cross_sections(problem.model.scattering, problem.model.absorption);
  sample_kernels(problem);
  make_basis();
}

void DomainMedium::set_cross_sections(const Coefficient &new_scattering,
                                      const Coefficient &new_absorption)
{
  auto sigma = PointSampler(grid, new_scattering, "Model/Scattering").at_all_points();
  if (const auto least = std::min_element(sigma.begin(), sigma.end());
      *least < 0 || (*least == 0 && epsilon == 0)) {
    const Position &at = grid.points[least - sigma.begin()];
    throw InputError(
        "Model/Scattering",
        concat(*least < 0 ? "it is negative: " : "it is ", *least, " at (", at[0], ", ", at[1],
               ", ", at[2], ")",
               *least < 0 ? "" : ", but the diffusion limit (Epsilon = 0) needs it positive"));
  }
  auto sigma_a = PointSampler(grid, new_absorption, "Model/Absorption").at_all_points();
  grid.team.check();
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
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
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
  for (const auto &doubt : grid.team.gather_everywhere(kernel_warning))
    kernel_warning = std::max(kernel_warning, doubt);
}

void DomainMedium::make_basis()
{
  unsigned last = 0;
  for (auto &lambda : kernels)
    for (unsigned l = 1; l < directions.order; ++l)
      if (std::abs(lambda[l] - lambda.back()) > -1e-12 * lambda.back())
        last = std::max(last, l);
      else
        lambda[l] = lambda.back();
  last = static_cast<unsigned>(grid.team.maximum(last));
  is_anisotropic = last > 0;
  degrees.assign(grid.dimension + 1, 1);
  degrees[0] = 0;
  const auto harmonics = directions.harmonics(last, degrees);
  n_basis = degrees.size();
  squares.resize(n_basis);
  for (std::size_t pack = 0; pack < plan.n_packs(); ++pack)
    for (std::size_t k = 0; k < n_basis; ++k) {
      Lanes &values = basis.emplace_back();
      Lanes &weighted = weighted_basis.emplace_back();
      for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        const std::size_t j = plan.direction_of_lane[pack * n_lanes + lane];
        values[lane] = k == 0                ? 1
                       : k <= grid.dimension ? directions.v[j][k - 1]
                                             : harmonics(k - grid.dimension - 1, j);
        weighted[lane] = plan.weights[pack][lane] * values[lane];
        squares[k] += weighted[lane] * values[lane];
      }
    }
}

std::vector<double> DomainMedium::moments_of(const double *g, std::size_t count) const
{
  std::vector<double> moments(grid.n_points() * count);
  const std::size_t size = grid.per_cell;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    for (std::size_t a = 0; a < size; ++a)
      for (std::size_t k = 0; k < count; ++k) {
        Lanes sum{};
        const double *values = g + place_of(cell * size, 0) + a * n_lanes;
        for (std::size_t pack = 0; pack < plan.n_packs(); ++pack, values += size * n_lanes)
          for (std::size_t lane = 0; lane < n_lanes; ++lane)
            sum[lane] += weighted_basis[pack * n_basis + k][lane] * values[lane];
        for (const double part : sum.values)
          moments[(cell * count + k) * size + a] += part;
      }
  return moments;
}

} // namespace MicroMacro::internal
