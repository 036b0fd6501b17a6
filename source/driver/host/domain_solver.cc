#include <micromacro/driver/domain_solver.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>

#include "base/text.h"
#include "domain/domain.h"
#include "driver/host/host_session.h"
#include "mesh/deal_mesh.h"
#include "mesh/locator.h"

namespace MicroMacro {

using namespace internal;

template <int dim>
struct DomainSolver<dim>::Implementation : HostSession {
  using HostSession::HostSession;

  const Domain &domain() const { return dynamic_cast<const Domain &>(discretization()); }
  /// An error on one rank of the mesh is thrown on all.
  template <typename Work>
  auto jointly(Work work) const
  {
    if constexpr (std::is_void_v<decltype(work())>) {
      discretization().team().together(work);
    } else {
      decltype(work()) result{};
      discretization().team().together([&] { result = work(); });
      return result;
    }
  }

  /// On one rank the degrees of freedom take the order of the results' files.
  void number_dofs(const dealii::Triangulation<dim> &mesh)
  {
    const DomainGrid &grid = domain().grid;
    mapping.emplace(grid.degree);
    dofs.reinit(mesh);
    dofs.distribute_dofs(dealii::FE_Q<dim>(grid.degree));
    const dealii::IndexSet owned = dofs.locally_owned_dofs();
    const auto of_points = domain().mesh->cells(grid.degree).dofs;
    places.resize(owned.n_elements());
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      if (owned.is_element(of_points[point]))
        places[owned.index_within_set(of_points[point])] = grid.dof_of_point[point];
    if (grid.team.size() == 1) {
      dofs.renumber_dofs(places);
      std::iota(places.begin(), places.end(), 0);
    }
  }

  /// Of one or more fields.
  std::vector<double> owned_part(const std::vector<double> &values) const
  {
    std::vector<double> part;
    for (std::size_t first = 0; first < values.size(); first += domain().grid.node_of_dof.size())
      for (const std::size_t place : places)
        part.push_back(values[first + place]);
    return part;
  }

  Fields owned_part(Fields fields) const
  {
    fields.density = owned_part(fields.density);
    fields.flux = owned_part(fields.flux);
    return fields;
  }

  std::optional<dealii::MappingQ<dim>> mapping;
  dealii::DoFHandler<dim> dofs;
  /// Of each locally owned degree of freedom, among those of the grid.
  std::vector<dealii::types::global_dof_index> places;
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
  const auto borrow = [&mesh](const Team &team) {
    return as_domain_mesh<dim>({std::shared_ptr<void>(), &mesh}, team);
  };
  const MeshRecipe recipe{dim,      static_cast<double>(mesh.n_global_active_cells()),
                          HUGE_VAL, mesh.get_communicator(),
                          "Mesh",   borrow};
  implementation = std::make_unique<Implementation>(
      implicit, domain_geometry(recipe),
      communicator == MPI_COMM_SELF ? mesh.get_communicator() : communicator);
  implementation->number_dofs(mesh);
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
  implementation->jointly([&] { implementation->step(length, nullptr); });
}

template <int dim>
void DomainSolver<dim>::step(double length, const std::vector<double> &normals)
{
  implementation->jointly([&] { implementation->step(length, &normals); });
}

template <int dim>
void DomainSolver<dim>::advance_to(double end)
{
  implementation->jointly([&] { implementation->advance_to(end); });
}

template <int dim>
void DomainSolver<dim>::restart(std::uint64_t realization)
{
  implementation->jointly([&] { implementation->restart(realization); });
}

template <int dim>
void DomainSolver<dim>::set_scattering(const Coefficient &scattering)
{
  implementation->jointly(
      [&] { implementation->set_cross_sections(scattering, problem().model.absorption); });
}

template <int dim>
void DomainSolver<dim>::set_absorption(const Coefficient &absorption)
{
  implementation->jointly(
      [&] { implementation->set_cross_sections(problem().model.scattering, absorption); });
}

template <int dim>
void DomainSolver<dim>::set_source(const Coefficient &source)
{
  implementation->jointly([&] { implementation->set_source(source); });
}

template <int dim>
double DomainSolver<dim>::time() const
{
  return implementation->time();
}

template <int dim>
Fields DomainSolver<dim>::fields() const
{
  return implementation->owned_part(implementation->fields());
}

template <int dim>
std::vector<double> DomainSolver<dim>::distribution(std::size_t direction) const
{
  if (direction >= directions().size())
    throw InputError("distribution", concat("there are ", directions().size(), " directions"));
  return implementation->owned_part(
      implementation->domain().distribution(implementation->state(), direction));
}

template <int dim>
double DomainSolver<dim>::time_step() const
{
  return implementation->jointly([&] { return implementation->time_step(); });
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
  const Implementation &self = *implementation;
  const auto on_owned_part = [&](std::vector<Fields> path) {
    for (Fields &fields : path)
      fields = self.owned_part(fields);
    return path_function(path);
  };
  EnsembleResult result =
      implementation->run_ensemble(control, path_function ? on_owned_part : PathFunction());
  for (Statistics &at : result.statistics) {
    at.mean = self.owned_part(at.mean);
    for (auto *field : {&at.variance, &at.standard_error, &at.exact_mean})
      *field = self.owned_part(*field);
  }
  return result;
}

template <int dim>
Errors DomainSolver<dim>::errors() const
{
  return implementation->jointly([&] { return implementation->errors(); });
}

template <int dim>
const dealii::DoFHandler<dim> &DomainSolver<dim>::density_dof_handler() const
{
  return implementation->dofs;
}

template <int dim>
const dealii::Mapping<dim> &DomainSolver<dim>::mapping() const
{
  return *implementation->mapping;
}

template <int dim>
Coefficient DomainSolver<dim>::field_coefficient(std::vector<double> values) const
{
  const auto &places = implementation->places;
  const DomainGrid &grid = implementation->domain().grid;
  implementation->jointly([&] {
    if (values.size() != places.size())
      throw InputError("field_coefficient", concat("the vector has ", values.size(),
                                                   " entries, and the DoFHandler ", places.size()));
  });
  std::vector<double> at_nodes(grid.nodes.size());
  for (std::size_t k = 0; k < places.size(); ++k)
    if (places[k] < at_nodes.size())
      at_nodes[places[k]] = values[k];
  grid.halo.sum(at_nodes.data());
  values = std::move(at_nodes);
  if (!implementation->locator)
    implementation->locator.emplace(grid);
  // The error check has cells of another degree, which follow a curved wall a little differently.
  return Coefficient::from(
      [&locator = *implementation->locator, field = std::make_shared<const std::vector<double>>(
                                                std::move(values))](const PhasePoint &at) {
        const auto found = locator.nearest(at.x, 0.3);
        return found ? found->first.of(*field) : NAN;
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
  return implementation->jointly([&] { return implementation->warnings(); });
}

template class DomainSolver<2>;
template class DomainSolver<3>;

} // namespace MicroMacro
