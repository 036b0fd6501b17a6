#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

namespace dealii {
template <int dim, typename RangeNumberType>
class Function;
} // namespace dealii

namespace MicroMacro {

namespace internal {
class Formula;
} // namespace internal

/// The position, velocity and time at which a Coefficient is evaluated. Components beyond the
/// dimension are 0.
struct PhasePoint {
  /// The position.
  std::array<double, 3> x = {};
  /// The velocity, which in two and three dimensions is a unit vector of space.
  std::array<double, 3> v = {};
  /// The time.
  double t = 0;
  /// The material id of the cell.
  unsigned material = 0;
  /// For an inflow, the boundary id of the wall.
  unsigned boundary = 0;
  /// The energy group, counted from 1, if there is a library.
  unsigned group = 1;
};

/// A cross section, source, inflow or initial state, as a function of position x, velocity v and
/// time t.
///
/// Each setting says which of the three it uses. See also field_coefficient().
class Coefficient {
public:
  /// What a function depends on besides x. The solver evaluates it less often if it knows.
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

  /// A function of all components of the position and the velocity, for any dimension.
  static Coefficient from(std::function<double(const PhasePoint &)> function,
                          Dependence dependence);

  /// A copy of this function that is known to jump or bend at the positions @p x. The solver finds
  /// most such places by itself, but not two that are closer than a two-thousandth of the mesh.
  Coefficient with_breaks_in_x(std::vector<double> x) const;

  /// A copy of this function that is known to jump or bend at the times @p t.
  Coefficient with_breaks_in_t(std::vector<double> t) const;

  /// The value at a point.
  double operator()(double x, double v = 0, double t = 0) const { return at({{x}, {v}, t}); }

  /// The value at a point of any dimension.
  double at(const PhasePoint &point) const { return function(point); }

  /// Whether the value may change with v.
  bool depends_on_velocity() const { return (dependence & on_v) != 0; }

  /// Whether the value may change with t.
  bool depends_on_time() const { return (dependence & on_t) != 0; }

private:
  friend class internal::Formula;

  static Coefficient wrap(const std::shared_ptr<dealii::Function<1, double>> &function);
  static Coefficient wrap(const std::shared_ptr<dealii::Function<2, double>> &function);

  std::function<double(const PhasePoint &)> function;
  Dependence dependence;
  /// The same function, in a form that can be searched for jumps.
  std::shared_ptr<const internal::Formula> formula;
};

} // namespace MicroMacro
