#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace MicroMacro {

/// The derivatives of one steady quantity in the coefficients at every place.
///
/// The fields are in the order of Fields::density. They are densities: a small change δ of a
/// coefficient changes the quantity by the integral of its field times δ, by the quadrature rule of
/// the nodes.
struct Gradients {
  /// The name of the quantity, as in Errors::quantities.
  std::string quantity;
  /// The value of the quantity.
  double value = 0;
  /// The density of the adjoint: what a unit isotropic source at a place adds to the quantity.
  std::vector<double> importance;
  /// The derivative in σ, or in the scattering within a group.
  std::vector<double> scattering;
  /// The derivative in σₐ.
  std::vector<double> absorption;
  /// The derivative in an isotropic source. That of k is 0.
  std::vector<double> source;
  /// For k, the effective share of delayed particles.
  double beta_effective = NAN;
  /// For k, the mean time between generations, if the library has speeds.
  double generation_time = NAN;
};

} // namespace MicroMacro
