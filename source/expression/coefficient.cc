#include "expression/formula.h"

#include <micromacro/base/coefficient.h>

#include <micromacro/base/error.h>

#include <deal.II/base/function.h>

#include <mutex>

namespace MicroMacro {
namespace {

template <int dim>
Coefficient from_deal_function(const std::shared_ptr<dealii::Function<dim>> &function)
{
  if (!function || function->n_components != 1)
    throw InputError("Coefficient", "a dealii::Function with one component is needed");
  const auto evaluate = [function](double x, double v, double t) {
    // set_time() changes the function, which other coefficients and threads may share.
    static std::recursive_mutex mutex;
    const std::lock_guard lock(mutex);
    dealii::Point<dim> point;
    point[0] = x;
    if constexpr (dim == 2)
      point[1] = v;
    const double own_time = function->get_time();
    function->set_time(t);
    const double value = function->value(point);
    function->set_time(own_time);
    return value;
  };
  return {evaluate, dim == 1 ? Coefficient::on_t : Coefficient::on_v_and_t};
}

} // namespace

Coefficient::Coefficient(double value)
    : function([value](const PhasePoint &) { return value; }), dependence(on_x),
      formula(std::make_shared<internal::Formula>(value))
{
}

Coefficient::Coefficient(std::function<double(double, double, double)> function,
                         Dependence dependence)
{
  if (!function)
    throw InputError("Coefficient", "the function is empty");
  *this = from([function = std::move(function)](
                   const PhasePoint &at) { return function(at.x[0], at.v[0], at.t); },
               dependence);
}

Coefficient Coefficient::from(std::function<double(const PhasePoint &)> function,
                              Dependence dependence)
{
  using namespace internal;
  if (!function)
    throw InputError("Coefficient", "the function is empty");
  Coefficient coefficient;
  coefficient.function = std::move(function);
  coefficient.dependence = dependence;
  coefficient.formula = std::make_shared<Formula>(OpaqueFunction{
      [function = coefficient.function](const Arguments &at) { return function(as_point(at)); },
      position_axes | (coefficient.depends_on_velocity() ? velocity_axes : 0U) |
          (coefficient.depends_on_time() ? bit(axis_t) : 0U)});
  return coefficient;
}

Coefficient Coefficient::with_breaks_in_x(std::vector<double> x) const
{
  Coefficient copy = *this;
  copy.formula = formula->with_breaks(internal::axis_x, std::move(x));
  return copy;
}

Coefficient Coefficient::with_breaks_in_t(std::vector<double> t) const
{
  Coefficient copy = *this;
  copy.formula = formula->with_breaks(internal::axis_t, std::move(t));
  return copy;
}

Coefficient Coefficient::wrap(const std::shared_ptr<dealii::Function<1>> &function)
{
  return from_deal_function(function);
}

Coefficient Coefficient::wrap(const std::shared_ptr<dealii::Function<2>> &function)
{
  return from_deal_function(function);
}

} // namespace MicroMacro
