#pragma once

#include <functional>
#include <memory>

namespace dealii {
template <int dim, typename RangeNumberType>
class Function;
} // namespace dealii

namespace MicroMacro {

/// A datum of the equation, as a function of position x, velocity v and time t.
///
/// Each setting says which of the three it uses. See also field_coefficient().
class Coefficient {
public:
  /// What a function depends on beside x. Saying so spares evaluations.
  enum Dependence : unsigned { on_x = 0, on_v = 1, on_t = 2, on_v_and_t = 3 };

  /// A constant.
  Coefficient(double value = 0);

  /// A function of (x, v, t). An ensemble on several threads may call it from all at once.
  Coefficient(std::function<double(double, double, double)> function, Dependence dependence);

  /// A `dealii::Function<1>` of x or a `dealii::Function<2>` of (x, v). Its time is set to t.
  template <typename DealFunction, int dim = static_cast<int>(DealFunction::dimension)>
  Coefficient(const std::shared_ptr<DealFunction> &function)
      : Coefficient(wrap(std::shared_ptr<dealii::Function<dim, double>>(function)))
  {
  }

  /// The value at a point.
  double operator()(double x, double v = 0, double t = 0) const { return function(x, v, t); }

  /// Whether the value may change with v.
  bool depends_on_velocity() const { return (dependence & on_v) != 0; }

  /// Whether the value may change with t.
  bool depends_on_time() const { return (dependence & on_t) != 0; }

private:
  static Coefficient wrap(const std::shared_ptr<dealii::Function<1, double>> &function);
  static Coefficient wrap(const std::shared_ptr<dealii::Function<2, double>> &function);

  std::function<double(double, double, double)> function;
  Dependence dependence;
};

} // namespace MicroMacro
