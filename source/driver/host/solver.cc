#include <micromacro/driver/solver.h>

#include "driver/host/host_session.h"
#include "mesh/axis.h"
#include "slab/elements.h"
#include "slab/slab.h"

namespace MicroMacro {

using namespace internal;

struct Solver::Implementation : HostSession {
  using HostSession::HostSession;

  const Slab &slab() const { return dynamic_cast<const Slab &>(discretization()); }
};

Solver::Solver(const dealii::Triangulation<1, 1> &mesh, const Settings &settings,
               MPI_Comm communicator)
    : implementation(std::make_unique<Implementation>(
          settings,
          slab_geometry(mesh.n_active_cells(),
                        [&mesh] { return std::make_shared<SlabElements>(mesh); }),
          communicator))
{
}

Solver::Solver(double left, double right, const Settings &settings, MPI_Comm communicator)
{
  const MeshSettings mesh{left, right};
  implementation = std::make_unique<Implementation>(
      settings, slab_geometry(mesh.cells, [mesh] { return elements_between(mesh_vertices(mesh)); }),
      communicator);
}

Solver::Solver(Solver &&) noexcept = default;
Solver &Solver::operator=(Solver &&) noexcept = default;
Solver::~Solver() = default;

void Solver::step()
{
  step(time_step());
}

void Solver::step(double length)
{
  implementation->step(length, nullptr);
}

void Solver::step(double length, const std::vector<double> &normals)
{
  implementation->step(length, &normals);
}

void Solver::advance_to(double end)
{
  implementation->advance_to(end);
}

void Solver::restart(std::uint64_t realization)
{
  implementation->restart(realization);
}

void Solver::set_scattering(const Coefficient &scattering)
{
  implementation->set_cross_sections(scattering, problem().model.absorption);
}

void Solver::set_absorption(const Coefficient &absorption)
{
  implementation->set_cross_sections(problem().model.scattering, absorption);
}

void Solver::set_source(const Coefficient &source)
{
  implementation->set_source(source);
}

double Solver::time() const
{
  return implementation->time();
}

Fields Solver::fields() const
{
  return implementation->fields();
}

double Solver::time_step() const
{
  return implementation->time_step();
}

EnsembleResult Solver::run_ensemble(const PathFunction &path_function) const
{
  return run({}, path_function);
}

EnsembleResult Solver::run(const RunControl &control, const PathFunction &path_function) const
{
  return implementation->run_ensemble(control, path_function);
}

Errors Solver::errors() const
{
  return implementation->errors();
}

const dealii::Triangulation<1, 1> &Solver::mesh() const
{
  return density_dof_handler().get_triangulation();
}

const Problem &Solver::problem() const
{
  return implementation->discretization().problem();
}

std::vector<std::vector<double>>
Solver::sensitivity(const std::function<Problem(double)> &problem_at, double value) const
{
  return implementation->sensitivity(problem_at, value);
}

const dealii::DoFHandler<1, 1> &Solver::density_dof_handler() const
{
  return implementation->slab().assembly.elements().density_dofs;
}

const dealii::DoFHandler<1, 1> &Solver::flux_dof_handler() const
{
  return implementation->slab().assembly.elements().micro_dofs;
}

const std::vector<double> &Solver::velocities() const
{
  return implementation->slab().equation.velocities.v;
}

const std::vector<double> &Solver::velocity_weights() const
{
  return implementation->slab().equation.velocities.weights;
}

std::size_t Solver::n_noise_modes() const
{
  return implementation->discretization().noise().n_modes();
}

std::vector<std::string> Solver::warnings() const
{
  return implementation->warnings();
}

} // namespace MicroMacro
