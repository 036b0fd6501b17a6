#pragma once

#include "sweep/moment_field.h"

#include <vector>

namespace MicroMacro::internal {

/// The derivatives of a quantity in σ, σₐ and S at the points, per unit of volume.
struct PointGradients {
  explicit PointGradients(std::size_t n_points)
      : scattering(n_points), absorption(n_points), source(n_points)
  {
  }

  std::vector<double> scattering;
  std::vector<double> absorption;
  std::vector<double> source;
};

/// The sign that a function of the direction with this Legendre @p degree takes when v is reversed.
inline double parity_of(unsigned degree)
{
  return degree % 2 == 0 ? 1 : -1;
}

} // namespace MicroMacro::internal
