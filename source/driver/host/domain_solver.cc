#include <micromacro/driver/domain_solver.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>

#include "base/text.h"
#include "domain/domain.h"
#include "driver/domain_geometry.h"
#include "driver/host/host_session.h"
#include "mesh/deal_mesh.h"
#include "mesh/locator.h"

namespace MicroMacro {

using namespace internal;

template <int dim>
struct DomainSolver<dim>::Implementation {
  Implementation(const Domain &domain, const dealii::Triangulation<dim> &mesh)
      : domain(domain), mapping(domain.grid.degree), dofs(mesh)
  {
    dofs.distribute_dofs(dealii::FE_Q<dim>(domain.grid.degree));
  }

  /// Finds our index of each degree of freedom that this rank owns. On a single rank, they are
  /// renumbered into the order of the result files.
  HostOrder match_dofs()
  {
    const DomainGrid &grid = domain.grid;
    const dealii::IndexSet owned = dofs.locally_owned_dofs();
    const auto of_points = domain.mesh->cells(grid.degree).dofs;
    std::vector<dealii::types::global_dof_index> places(owned.n_elements());
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      if (owned.is_element(of_points[point]))
        places[owned.index_within_set(of_points[point])] = grid.dof_of_point[point];
    if (grid.team.size() == 1) {
      dofs.renumber_dofs(places);
      std::iota(places.begin(), places.end(), 0);
    }
    return {grid.node_of_dof.size(), {places.begin(), places.end()}};
  }

  /// The session owns the domain.
  const Domain &domain;
  const dealii::MappingQ<dim> mapping;
  dealii::DoFHandler<dim> dofs;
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
  MeshRecipe recipe;
  recipe.dimension = dim;
  recipe.n_cells = static_cast<double>(mesh.n_global_active_cells());
  recipe.given_ranks = mesh.get_communicator();
  recipe.size_key = "Mesh";
  recipe.make = [&mesh](const Team &team) {
    return as_domain_mesh<dim>({std::shared_ptr<void>(), &mesh}, team);
  };
  auto geometry = std::make_unique<DomainGeometry>(recipe);
  const DomainGeometry &factory = *geometry;
  session = std::make_unique<HostSession>(implicit, std::move(geometry),
                                          communicator == MPI_COMM_SELF ? mesh.get_communicator()
                                                                        : communicator);
  implementation = std::make_unique<Implementation>(factory.domain(), mesh);
  session->host_order = implementation->match_dofs();
}

template <int dim>
DomainSolver<dim>::DomainSolver(DomainSolver &&) noexcept = default;
template <int dim>
DomainSolver<dim> &DomainSolver<dim>::operator=(DomainSolver &&) noexcept = default;
template <int dim>
DomainSolver<dim>::~DomainSolver() = default;

template <int dim>
std::vector<double> DomainSolver<dim>::distribution(std::size_t direction) const
{
  if (direction >= directions().size())
    throw InputError("distribution", concat("there are ", directions().size(), " directions"));
  return session->host_order.of(
      implementation->domain.observer().distribution(session->state(), direction));
}

template <int dim>
const dealii::DoFHandler<dim> &DomainSolver<dim>::density_dof_handler() const
{
  return implementation->dofs;
}

template <int dim>
const dealii::Mapping<dim> &DomainSolver<dim>::mapping() const
{
  return implementation->mapping;
}

template <int dim>
Coefficient DomainSolver<dim>::field_coefficient(std::vector<double> values) const
{
  const auto &places = session->host_order.places;
  const DomainGrid &grid = implementation->domain.grid;
  session->on_team([&] {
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
        constexpr double reach_in_cells = 0.3;
        const auto found = locator.nearest(at.x, reach_in_cells);
        return found ? found->first.of(*field) : NAN;
      },
      Coefficient::on_x);
}

template <int dim>
const std::vector<std::array<double, 3>> &DomainSolver<dim>::directions() const
{
  return implementation->domain.directions.v;
}

template <int dim>
const std::vector<double> &DomainSolver<dim>::direction_weights() const
{
  return implementation->domain.directions.weights;
}

template <int dim>
std::vector<std::string> DomainSolver<dim>::wall_names() const
{
  std::vector<std::string> names;
  for (const auto &wall : implementation->domain.grid.walls)
    names.push_back(wall.name);
  return names;
}

template class DomainSolver<2>;
template class DomainSolver<3>;

} // namespace MicroMacro
