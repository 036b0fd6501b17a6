#include "velocity/parameters.h"

#include "base/limits.h"
#include "input/registry.h"
#include "input/section_scope.h"
#include "velocity/varying_kernel.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> rule_names = {"auto", "gauss", "double-gauss", "telegraph",
                                             "composite"};

} // namespace

void declare_velocity(const ParameterSection &root)
{
  const auto section = root.subsection("Velocity");
  section.declare_choice(
      "Quadrature", rule_names,
      "Gauss-Legendre on [-1, 1]; the same on each half, which is the one for walls; v = -1 and 1; "
      "or panels that end at 0, near 0 and where the data jump in v. `auto` is `gauss`, or "
      "`double-gauss` with a beam, or with walls and a table or a tolerance.");
  section.declare("Points", "auto",
                  "The number of velocities in all, which `telegraph` ignores. In two and three "
                  "dimensions, the order n: n^2 and 2 n^2 directions. `auto` is 16, 8 and 4, but 6 "
                  "for a mesh file in space that has an inflow.");
  declare_plugins(root.subsection("Collision"), "Kernel", CollisionKernel::family, "one-group",
                  "The collision operator, whose numbers may depend on the position.");
}

VelocitySettings read_velocity(const ParameterSection &root, bool prefers_halves)
{
  const auto section = root.subsection("Velocity");
  VelocitySettings settings;
  settings.points = static_cast<unsigned>(
      read_count(section, "Points", {16, 8, SectionScope::of(root).automatic_order_in_space}, 0,
                 limits::velocities));
  if (const unsigned choice = section.choice("Quadrature", rule_names); choice > 0) {
    settings.quadrature = static_cast<VelocityRule>(choice - 1);
  } else {
    settings.quadrature = prefers_halves && settings.points % 2 == 0 ? VelocityRule::double_gauss
                                                                     : VelocityRule::gauss;
    resolve(section, "Quadrature", name_of(settings.quadrature));
  }
  settings.kernel = read_kernel(root.subsection("Collision"), "Kernel");
  return settings;
}

const std::string &name_of(VelocityRule rule)
{
  return rule_names.at(static_cast<std::size_t>(rule) + 1);
}

} // namespace MicroMacro::internal
