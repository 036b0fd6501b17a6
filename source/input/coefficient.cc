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
    : function([value](double, double, double) { return value; }), dependence(on_x)
{
}

Coefficient::Coefficient(std::function<double(double, double, double)> function,
                         Dependence dependence)
    : function(std::move(function)), dependence(dependence)
{
  if (!this->function)
    throw InputError("Coefficient", "the function is empty");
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
