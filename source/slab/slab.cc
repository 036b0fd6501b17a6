#include "slab/slab.h"

#include "slab/mesh_warnings.h"
#include "slab/stability.h"
#include "slab/steps/make_stepper.h"
#include "time/parameters.h"

namespace MicroMacro::internal {

Slab::Slab(const std::vector<double> &vertices, const Problem &problem)
    : space(vertices, problem.degree, is_periodic(problem)), equation(space.grid(), problem),
      observer(equation)
{
}

Slab::Slab(std::shared_ptr<SlabElements> on_mesh, const Problem &problem)
    : space(std::move(on_mesh), problem.degree, is_periodic(problem)),
      equation(space.grid(), problem), observer(equation)
{
}

Stepper<double> Slab::make_stepper(double length) const
{
  return internal::make_stepper(equation, length, uses_ksp(problem()));
}

double Slab::longest_automatic_step() const
{
  return internal::longest_automatic_step(equation);
}

std::optional<std::string> Slab::check_step(double length) const
{
  return internal::check_step(equation, length);
}

std::vector<std::string> Slab::warnings() const
{
  return mesh_warnings(equation);
}

} // namespace MicroMacro::internal
