#include "problem/initial_condition.h"

#include "expression/formula.h"

namespace MicroMacro {

Coefficient Model::default_initial_condition()
{
  return internal::Formula::marked_as_default(
      {[](double x, double, double) { return 1 - std::cos(2 * M_PI * x); }, Coefficient::on_x});
}

namespace internal {

std::optional<std::string> initial_condition_warning(const Problem &problem, unsigned dimension)
{
  const Boundary &sides = problem.boundary;
  const auto is_wall = [](const BoundaryEnd &side) { return side.kind != BoundaryKind::periodic; };
  const bool has_walls = is_wall(sides.left) ||
                         (dimension > 1 && (sides.ids || is_wall(sides.bottom))) ||
                         (dimension > 2 && is_wall(sides.back));
  if (problem.time.start != Start::initial)
    return Formula::of(problem.model.initial_condition).is_default() ||
                   is_zero(problem.model.initial_condition)
               ? std::nullopt
               : std::optional("Model/Initial condition: set, but without effect, since Time/Start "
                               "gives the state at t = 0; remove one of the two");
  if (problem.time.steady || !Formula::of(problem.model.initial_condition).is_default() ||
      (!has_walls && !problem.groups.library && is_zero(problem.model.source) &&
       problem.model.point_sources.empty()))
    return std::nullopt;
  return "Model/Initial condition: it is not set, so the run starts from 1 - cos(2*pi*x); set it, "
         "to 0 for an empty medium";
}

} // namespace internal
} // namespace MicroMacro
