#include <micromacro/driver/domain_solver.h>

#include "base/text.h"
#include "domain/domain.h"
#include "domain/elements.h"
#include "domain/locator.h"
#include "driver/host_session.h"

namespace MicroMacro {

using namespace internal;

template <int dim>
struct DomainSolver<dim>::Implementation : HostSession {
  using HostSession::HostSession;

  const Domain &domain() const { return dynamic_cast<const Domain &>(discretization()); }
  const ElementsOf<dim> &elements() const
  {
    return dynamic_cast<const ElementsOf<dim> &>(*domain().elements);
  }

  std::optional<Locator> locator;
};

template <int dim>
DomainSolver<dim>::DomainSolver(const dealii::Triangulation<dim> &mesh, const Settings &settings,
                                MPI_Comm communicator)
{
  // Settings that name no scheme have the slab's default.
  Settings implicit = settings;
  if (implicit.time.scheme == Scheme::smm)
    implicit.time.scheme = Scheme::implicit;
  const auto borrow = [&mesh] { return as_domain_mesh<dim>({std::shared_ptr<void>(), &mesh}); };
  implementation = std::make_unique<Implementation>(
      implicit, domain_geometry(dim, mesh.n_active_cells(), borrow), communicator);
}

template <int dim>
DomainSolver<dim>::DomainSolver(DomainSolver &&) noexcept = default;
template <int dim>
DomainSolver<dim> &DomainSolver<dim>::operator=(DomainSolver &&) noexcept = default;
template <int dim>
DomainSolver<dim>::~DomainSolver() = default;

template <int dim>
void DomainSolver<dim>::step()
{
  step(time_step());
}

template <int dim>
void DomainSolver<dim>::step(double length)
{
  implementation->step(length, nullptr);
}

template <int dim>
void DomainSolver<dim>::step(double length, const std::vector<double> &normals)
{
  implementation->step(length, &normals);
}

template <int dim>
void DomainSolver<dim>::advance_to(double end)
{
  implementation->advance_to(end);
}

template <int dim>
void DomainSolver<dim>::restart(std::uint64_t realization)
{
  implementation->restart(realization);
}

template <int dim>
void DomainSolver<dim>::set_scattering(const Coefficient &scattering)
{
  implementation->set_cross_sections(scattering, problem().model.absorption);
}

template <int dim>
void DomainSolver<dim>::set_absorption(const Coefficient &absorption)
{
  implementation->set_cross_sections(problem().model.scattering, absorption);
}

template <int dim>
void DomainSolver<dim>::set_source(const Coefficient &source)
{
  implementation->set_source(source);
}

template <int dim>
double DomainSolver<dim>::time() const
{
  return implementation->time();
}

template <int dim>
Fields DomainSolver<dim>::fields() const
{
  return implementation->fields();
}

template <int dim>
std::vector<double> DomainSolver<dim>::distribution(std::size_t direction) const
{
  if (direction >= directions().size())
    throw InputError("distribution", concat("there are ", directions().size(), " directions"));
  return implementation->domain().distribution(implementation->state(), direction);
}

template <int dim>
double DomainSolver<dim>::time_step() const
{
  return implementation->time_step();
}

template <int dim>
EnsembleResult DomainSolver<dim>::run_ensemble(const PathFunction &path_function) const
{
  return run({}, path_function);
}

template <int dim>
EnsembleResult DomainSolver<dim>::run(const RunControl &control,
                                      const PathFunction &path_function) const
{
  return implementation->run_ensemble(control, path_function);
}

template <int dim>
Errors DomainSolver<dim>::errors() const
{
  return implementation->errors();
}

template <int dim>
const dealii::DoFHandler<dim> &DomainSolver<dim>::density_dof_handler() const
{
  return implementation->elements().dofs;
}

template <int dim>
const dealii::Mapping<dim> &DomainSolver<dim>::mapping() const
{
  return implementation->elements().mapping;
}

template <int dim>
Coefficient DomainSolver<dim>::field_coefficient(std::vector<double> values) const
{
  if (values.size() != density_dof_handler().n_dofs())
    throw InputError("field_coefficient",
                     concat("the vector has ", values.size(), " entries, and the DoFHandler ",
                            density_dof_handler().n_dofs()));
  if (!implementation->locator)
    implementation->locator.emplace(implementation->domain().grid);
  // The error check has cells of another degree, which follow a curved wall a little differently.
  return Coefficient::from(
      [&locator = *implementation->locator, field = std::make_shared<const std::vector<double>>(
                                                std::move(values))](const PhasePoint &at) {
        const auto weights = locator.weights_at(at.x, 0.3);
        return weights ? weights->of(*field) : NAN;
      },
      Coefficient::on_x);
}

template <int dim>
const std::vector<std::array<double, 3>> &DomainSolver<dim>::directions() const
{
  return implementation->domain().directions.v;
}

template <int dim>
const std::vector<double> &DomainSolver<dim>::direction_weights() const
{
  return implementation->domain().directions.weights;
}

template <int dim>
std::vector<std::string> DomainSolver<dim>::wall_names() const
{
  std::vector<std::string> names;
  for (const auto &wall : implementation->domain().grid.walls)
    names.push_back(wall.name);
  return names;
}

template <int dim>
const Problem &DomainSolver<dim>::problem() const
{
  return implementation->discretization().problem();
}

template <int dim>
std::size_t DomainSolver<dim>::n_noise_modes() const
{
  return implementation->discretization().noise().n_modes();
}

template <int dim>
std::vector<std::string> DomainSolver<dim>::warnings() const
{
  return implementation->warnings();
}

template class DomainSolver<2>;
template class DomainSolver<3>;

} // namespace MicroMacro
