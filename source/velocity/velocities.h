#pragma once

#include "algebra/matrix.h"

#include <cstddef>
#include <vector>

namespace MicroMacro {
struct VelocitySettings;
} // namespace MicroMacro

namespace MicroMacro::internal {

/// Ascending velocities, exactly symmetric about 0, with weights that sum to 1.
struct Velocities {
  /// A composite rule has panel ends at the speeds of @p ends.
  explicit Velocities(const VelocitySettings &settings, const std::vector<double> &ends = {});

  std::size_t size() const { return v.size(); }
  std::size_t n_negative() const { return v.size() / 2; }

  /// Π of the values at @p f. It is exact for equal values, whose g must be 0 however small ε is.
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
  /// wⱼ vⱼ, which give Π(v f).
  std::vector<double> flux_weights;
  /// The first degree of Legendre polynomials that the rule does not hold.
  unsigned first_missing_degree = 0;
  /// Row l holds the polynomial of degree l that is orthonormal under the rule.
  const Matrix<double> &orthonormal_polynomials() const;

private:
  mutable Matrix<double> polynomials;
};

} // namespace MicroMacro::internal
