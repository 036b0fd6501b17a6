#pragma once

// Sacado's support for Kokkos views would double the time to compile each file.
#define SACADO_DISABLE_FAD_VIEW_SPEC
#include <Sacado_Fad_SFad.hpp>

namespace MicroMacro::internal {

/// A number with its derivative with respect to one parameter.
using Dual = Sacado::Fad::SFad<double, 1>;

inline Dual make_dual(double value, double derivative)
{
  Dual number(1, value);
  number.fastAccessDx(0) = derivative;
  return number;
}

inline double value_of(double number)
{
  return number;
}

inline double value_of(const Dual &number)
{
  return number.val();
}

inline double derivative_of(double /*number*/)
{
  return 0;
}

inline double derivative_of(const Dual &number)
{
  return number.dx(0);
}

/// Whether both the values and the derivatives are equal. Sacado's own comparisons look at the
/// values alone.
template <typename Scalar>
bool identical(const Scalar &a, const Scalar &b)
{
  return value_of(a) == value_of(b) && derivative_of(a) == derivative_of(b);
}

template <typename Scalar>
bool is_zero(const Scalar &number)
{
  return value_of(number) == 0 && derivative_of(number) == 0;
}

} // namespace MicroMacro::internal
