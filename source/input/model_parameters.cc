#include "input/model_parameters.h"

#include "base/limits.h"
#include "input/section_scope.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> boundary_names = {"periodic", "inflow", "vacuum", "reflecting"};

BoundaryEnd read_end(const ParameterSection &section, const std::string &side)
{
  BoundaryEnd end;
  end.kind = static_cast<BoundaryKind>(section.choice(side, boundary_names));
  // The wall of a slab has one place.
  const unsigned place = SectionScope::of(section).dimension > 1 ? position_axes : 0;
  if (end.kind == BoundaryKind::inflow)
    end.inflow = read_coefficient(section, side + " inflow", place | velocity_axes | bit(axis_t));
  return end;
}

} // namespace

void declare_model(const ParameterSection &root)
{
  const auto section = root.subsection("Model");
  section.declare("Epsilon", "1", "The scaled mean free path. 0 is the diffusion limit.");
  section.declare("Scattering", "1", "sigma, in x. It may be 0 where Epsilon is not.");
  section.declare("Absorption", "0", "sigma_a, in x. Not negative.");
  section.declare("Source", "0", "S, in x, v and t.");
  section.declare("Initial condition", "1 - cos(2*pi*x)", "f at t = 0, in x and v.");
  section.declare("Constants", "",
                  "Definitions such as `a=1, b=2*a`. They are known in every expression and "
                  "number but Epsilon, beside `pi` and `epsilon`.");
}

Constants read_constants(const ParameterSection &root, const Constants &overrides)
{
  const auto section = root.subsection("Model");
  const double epsilon =
      overrides.count("epsilon") != 0 ? overrides.at("epsilon") : section.number("Epsilon");
  return define_constants(section.path("Constants"), section.text("Constants"),
                          {{"epsilon", epsilon}}, overrides);
}

Model read_model(const ParameterSection &root, double epsilon)
{
  const auto section = root.subsection("Model");
  return {epsilon, read_coefficient(section, "Scattering", position_axes),
          read_coefficient(section, "Absorption", position_axes),
          read_coefficient(section, "Source", position_axes | velocity_axes | bit(axis_t)),
          read_coefficient(section, "Initial condition", position_axes | velocity_axes)};
}

void declare_boundary(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  section.declare_choice("Left", boundary_names,
                         "The left end. Both ends are periodic or neither is. Walls need the "
                         "scheme `implicit`.");
  section.declare_choice("Right", boundary_names, "The right end.");
  section.declare("Left inflow", "0", "f for v > 0 at a left end that is `inflow`, in v and t.");
  section.declare("Right inflow", "0", "f for v < 0 at a right end that is `inflow`, in v and t.");
}

Boundary read_boundary(const ParameterSection &root)
{
  const auto section = root.subsection("Boundary");
  return {read_end(section, "Left"), read_end(section, "Right")};
}

void declare_degree(const ParameterSection &root)
{
  root.subsection("Mesh").declare(
      "Degree", "1", "The degree of rho, 1 to 6. Above 1 it needs the scheme `implicit`.");
}

unsigned read_degree(const ParameterSection &root)
{
  return static_cast<unsigned>(root.subsection("Mesh").integer("Degree", 1, limits::degree));
}

} // namespace MicroMacro::internal
