// Loads the plug-in into a host program, and compares it with the same kernel as an expression.

#include <micromacro/driver/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <iostream>

namespace {

std::vector<double> density_with(const std::string &collision_parameters)
{
  dealii::ParameterHandler handler;
  MicroMacro::declare_parameters(handler);
  handler.parse_input_from_string("subsection Collision\n" + collision_parameters + "\nend");

  dealii::Triangulation<1> mesh;
  dealii::GridGenerator::subdivided_hyper_cube(mesh, 100);
  MicroMacro::Solver solver(mesh, MicroMacro::parse_parameters(handler));
  solver.advance_to(0.5);
  return solver.fields().density;
}

} // namespace

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  MicroMacro::load_plugin_library(argc > 1 ? argv[1] : "librayleigh.so");

  const auto plugin = density_with("set Kernel = rayleigh");
  const auto expression = density_with("set Kernel = expression\n subsection Expression\n"
                                       "set Function = 3/16*(3 - v^2 - w^2 + 3*v^2*w^2)\n end");
  double difference = 0;
  for (std::size_t i = 0; i < plugin.size(); ++i)
    difference = std::max(difference, std::abs(plugin[i] - expression[i]));
  std::cout << "largest difference " << difference << '\n';
  return difference < 1e-12 ? 0 : 1;
}
