#include "velocity/parameters.h"

#include "base/limits.h"
#include "input/registry.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> rule_names = {"gauss", "double-gauss", "telegraph"};

} // namespace

void declare_velocity(const ParameterSection &root)
{
  const auto section = root.subsection("Velocity");
  section.declare_choice("Quadrature", rule_names,
                         "Gauss-Legendre on [-1, 1], the same on each half (the one for walls), or "
                         "v = -1 and 1.");
  section.declare("Points", "16", "The number of velocities in all. `telegraph` ignores it.");
  declare_plugins(root.subsection("Collision"), "Kernel", CollisionKernel::family, "one-group",
                  "The collision operator.");
}

VelocitySettings read_velocity(const ParameterSection &root)
{
  const auto section = root.subsection("Velocity");
  VelocitySettings settings;
  settings.quadrature = static_cast<VelocityRule>(section.choice("Quadrature", rule_names));
  settings.points = static_cast<unsigned>(section.integer("Points", 0, limits::velocities));
  settings.kernel = create_plugin<CollisionKernel>(root.subsection("Collision"), "Kernel");
  return settings;
}

} // namespace MicroMacro::internal
