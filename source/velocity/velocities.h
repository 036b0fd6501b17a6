#pragma once

#include "algebra/matrix.h"

#include <cstddef>
#include <vector>

namespace MicroMacro {
struct VelocitySettings;
} // namespace MicroMacro

namespace MicroMacro::internal {

/// The discrete velocities of a slab: ascending, exactly symmetric about 0, and with weights that
/// sum to 1.
struct Velocities {
  /// @p ends are the velocities at which the data jump. A composite rule ends its panels there.
  explicit Velocities(const VelocitySettings &settings, const std::vector<double> &ends = {});

  std::size_t size() const { return v.size(); }
  std::size_t n_negative() const { return v.size() / 2; }

  /// The average Π of the values at @p f. It is exact for equal values, whose g must be 0 however
  /// small ε is.
  template <typename Number>
  Number average(const Number *f) const
  {
    Number deviation = 0.;
    for (std::size_t j = 1; j < size(); ++j)
      deviation += weights[j] * (f[j] - f[0]);
    return f[0] + deviation;
  }

  /// Replaces the values at @p f by (I − Π) f.
  template <typename Number>
  void remove_average(Number *f) const
  {
    const Number mean = average(f);
    for (std::size_t j = 0; j < size(); ++j)
      f[j] -= mean;
  }

  std::vector<double> v;
  std::vector<double> weights;
  /// The products wⱼ vⱼ, which are the weights of the flux Π(v f).
  std::vector<double> flux_weights;
  /// The lowest degree of Legendre polynomial that the rule cannot represent.
  unsigned first_missing_degree = 0;
  /// Row l holds the polynomial of degree l that is orthonormal under the rule.
  const Matrix<double> &orthonormal_polynomials() const;

private:
  mutable Matrix<double> polynomials;
};

} // namespace MicroMacro::internal
