#include "domain/stage/stage_coefficients.h"

#include <algorithm>

namespace MicroMacro::internal {

StageCoefficients::StageCoefficients(const DomainMedium &medium, double rate) : medium(medium)
{
  const DomainGrid &grid = medium.grid;
  const double epsilon = medium.epsilon;
  // A steady void would have an infinite diffusion coefficient. The correction treats it as a
  // medium with this optical thickness across the domain, which changes no converged result.
  constexpr double least_optical_thickness = 1e-3;
  const double longest =
      std::max({grid.extent[0].width(), grid.extent[1].width(), grid.extent[2].width()});
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    alpha.push_back(rate + medium.net_absorption(point));
    transport.push_back(std::max(epsilon * epsilon * alpha.back() -
                                     medium.scattering[point] * medium.eigenvalues(point)[1],
                                 least_optical_thickness * epsilon / longest));
  }
}

std::vector<double> StageCoefficients::sweep_diagonal() const
{
  std::vector<double> diagonal(alpha.size());
  for (std::size_t point = 0; point < diagonal.size(); ++point)
    diagonal[point] =
        medium.grid.masses[point] * (medium.epsilon * medium.epsilon * alpha[point] -
                                     medium.scattering[point] * medium.eigenvalues(point).back());
  return diagonal;
}

} // namespace MicroMacro::internal
