#include "velocity/parameters.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/registry.h"
#include "input/section_scope.h"
#include "velocity/varying_kernel.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> rule_names = {"auto", "gauss", "double-gauss", "telegraph",
                                             "composite"};

/// Reads an order, or a pair of the numbers of polar cosines and of azimuths. The second number is
/// 0 if it is not given.
std::pair<unsigned, unsigned> read_order(const ParameterSection &section, const std::string &key)
{
  if (split_list(section.path(key), section.text(key), ',').size() < 2 ||
      SectionScope::of(section).dimension == 1)
    return {section.integer(key, 0, limits::velocities), 0};
  std::vector<unsigned> counts;
  for (const std::string &item : split_list(section.path(key), section.text(key), ',')) {
    const double count = SectionScope::of(section).parse(section.path(key), item, {})({});
    if (!(count >= 1 && count <= limits::azimuths && count == std::floor(count)))
      throw InputError(
          section.path(key),
          concat(count, " is not a whole number from 1 to the limit of ", limits::azimuths));
    counts.push_back(static_cast<unsigned>(count));
  }
  if (counts.size() > 2)
    throw InputError(section.path(key),
                     "give one order, or the numbers of polar cosines and of azimuths");
  return {counts[0], counts[1]};
}

} // namespace

void declare_velocity(const ParameterSection &root)
{
  const auto section = root.subsection("Velocity");
  section.declare_choice(
      "Quadrature", rule_names,
      "Gauss-Legendre on [-1, 1]; the same on each half, which is the one for walls; v = -1 and 1; "
      "or panels that end at 0, near 0 and where the data jump in v, which in two and three "
      "dimensions are Gauss rules in the angles between the walls. `auto` is `gauss`, or "
      "`double-gauss` with a beam, or with walls and a table or a tolerance.");
  section.declare("Points", "auto",
                  "The number of velocities in all, which `telegraph` ignores. In two and three "
                  "dimensions, the order n, for n^2 and 2 n^2 directions, or a pair such as `8, "
                  "512` of polar cosines and azimuths. `auto` is 16, 8 and 4, but 6 "
                  "for a mesh file in space that has an inflow.");
  section.declare("Ray points", "auto",
                  "The same for particles that have not yet scattered, in two and three "
                  "dimensions. With `none` they share the other directions. `auto` is `none`, "
                  "unless there is a point source or a tolerance.");
  declare_plugins(root.subsection("Collision"), "Kernel", CollisionKernel::family, "one-group",
                  "The collision operator, whose numbers may depend on the position.");
}

VelocitySettings read_velocity(const ParameterSection &root, bool prefers_halves)
{
  const auto section = root.subsection("Velocity");
  VelocitySettings settings;
  const SectionScope &scope = SectionScope::of(root);
  if (is_automatic(section, "Points"))
    settings.points = static_cast<unsigned>(read_count(
        section, "Points", {16, 8, scope.automatic_order_in_space}, 0, limits::velocities));
  else
    std::tie(settings.points, settings.azimuths) = read_order(section, "Points");
  if (scope.dimension > 1 && lowercase(section.text("Ray points")) == "none")
    settings.ray_points = 0;
  else if (scope.dimension > 1 && !is_automatic(section, "Ray points"))
    std::tie(settings.ray_points, settings.ray_azimuths) = read_order(section, "Ray points");
  if (const unsigned choice = section.choice("Quadrature", rule_names); choice > 0) {
    settings.quadrature = static_cast<VelocityRule>(choice - 1);
  } else {
    settings.quadrature = prefers_halves && settings.points % 2 == 0 ? VelocityRule::double_gauss
                                                                     : VelocityRule::gauss;
    resolve(section, "Quadrature", name_of(settings.quadrature));
  }
  if (!scope.library)
    settings.kernel = read_kernel(root.subsection("Collision"), "Kernel");
  return settings;
}

const std::string &name_of(VelocityRule rule)
{
  return rule_names.at(static_cast<std::size_t>(rule) + 1);
}

} // namespace MicroMacro::internal
