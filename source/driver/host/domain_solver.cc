#include <micromacro/driver/domain_solver.h>

#include <deal.II/distributed/tria.h>

#include "base/text.h"
#include "domain/domain.h"
#include "driver/domain_geometry.h"
#include "driver/host/host_mesh.h"
#include "driver/host/host_session.h"
#include "driver/host/state_transfer.h"
#include "mesh/deal_mesh.h"
#include "mesh/locator.h"

namespace MicroMacro {

using namespace internal;

template <int dim>
struct DomainSolver<dim>::Implementation {
  /// A locator that keeps its grid alive.
  struct GridLocator {
    explicit GridLocator(std::shared_ptr<const DomainGrid> grid) : grid(std::move(grid)) {}

    std::shared_ptr<const DomainGrid> grid;
    Locator locator{*grid};
  };

  explicit Implementation(DomainGeometry &geometry)
      : geometry(geometry), mapping(cell_mapping<dim>(domain().grid.element)),
        dofs(triangulation_of<dim>(*domain().mesh))
  {
  }

  const Domain &domain() const { return geometry.domain(); }

  /// Throws an InputError if the state could not follow a refinement of the @p mesh.
  void require_refinable(const dealii::Triangulation<dim> &mesh) const
  {
    const char *const key = "execute_coarsening_and_refinement";
    if (&mesh != &dofs.get_triangulation())
      throw InputError(key, "this is not the solver's mesh(); with a tolerance, that is a refined "
                            "copy which only a new solver can change");
    if (domain().problem().groups.library)
      throw InputError(key, "a state with energy groups is not carried to another mesh; make a new "
                            "solver, or set a tolerance");
    if (domain().grid.element.is_simplex)
      throw InputError(key, "deal.II refines simplices locally only with hanging nodes, which they "
                            "must not have; make a new solver, with a field_coefficient() of this "
                            "one as its initial condition");
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->refine_flag_set() &&
          cell->refine_flag_set() != dealii::RefinementCase<dim>::isotropic_refinement)
        throw InputError(key,
                         "a cell is flagged to be cut along one axis only; refine it along all");
    if (domain().team().size() == 1)
      return;
    if (dynamic_cast<const dealii::parallel::distributed::Triangulation<dim> *>(&mesh) == nullptr)
      throw InputError(key,
                       "only a parallel::distributed::Triangulation moves data with its cells");
    if (locator.use_count() > 1)
      throw InputError(key,
                       "a field_coefficient() knows only this rank's present cells; replace it "
                       "by a constant, and set a new one after the refinement");
  }

  /// Distributes the degrees of freedom, and finds our index of each that this rank owns. On a
  /// single rank, they are renumbered into the order of the result files.
  HostOrder match_dofs()
  {
    const DomainGrid &grid = domain().grid;
    dofs.distribute_dofs(*density_element<dim>(grid.element));
    const dealii::IndexSet owned = dofs.locally_owned_dofs();
    const auto of_points = domain().mesh->cells(grid.element).dofs;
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

  /// The session owns the geometry.
  DomainGeometry &geometry;
  const std::unique_ptr<const dealii::Mapping<dim>> mapping;
  dealii::DoFHandler<dim> dofs;
  /// Each field_coefficient() shares this.
  std::shared_ptr<const GridLocator> locator;
};

template <int dim>
DomainSolver<dim>::DomainSolver(const dealii::Triangulation<dim> &mesh, const Settings &settings,
                                MPI_Comm communicator)
{
  // Settings that name no scheme have the slab's default.
  Settings implicit = settings;
  if (implicit.time.scheme == Scheme::smm)
    implicit.time.scheme = Scheme::implicit;
  auto geometry = std::make_unique<DomainGeometry>(
      recipe_of_host(mesh, settings.accuracy.tolerance.has_value()));
  DomainGeometry &factory = *geometry;
  session = std::make_unique<HostSession>(implicit, std::move(geometry),
                                          communicator == MPI_COMM_SELF ? mesh.get_communicator()
                                                                        : communicator);
  implementation = std::make_unique<Implementation>(factory);
  session->host_order = implementation->match_dofs();
}

template <int dim>
DomainSolver<dim>::DomainSolver(DomainSolver &&) noexcept = default;
template <int dim>
DomainSolver<dim> &DomainSolver<dim>::operator=(DomainSolver &&) noexcept = default;
template <int dim>
DomainSolver<dim>::~DomainSolver() = default;

template <int dim>
void DomainSolver<dim>::execute_coarsening_and_refinement(dealii::Triangulation<dim> &mesh)
{
  Implementation &self = *implementation;
  session->on_team([&] { self.require_refinable(mesh); });
  const CellStates cells = refine_with_state(mesh, self.domain(), session->state());
  self.geometry.set_cell_count(static_cast<double>(mesh.n_global_active_cells()));
  session->follow_mesh([&] { return state_of_cells(self.domain(), cells); });
  self.locator.reset();
  session->host_order = self.match_dofs();
}

template <int dim>
std::vector<double> DomainSolver<dim>::distribution(std::size_t direction) const
{
  if (direction >= directions().size())
    throw InputError("distribution", concat("there are ", directions().size(), " directions"));
  if (problem().groups.library)
    throw InputError("distribution",
                     "it is that of one speed, and energy groups give their moments alone");
  if (implementation->domain().has_rays())
    throw InputError(
        "distribution",
        "the uncollided particles have other directions; set VelocitySettings::ray_points to 0");
  return session->host_order.of(
      implementation->domain().observer().distribution(session->state(), direction));
}

template <int dim>
const dealii::DoFHandler<dim> &DomainSolver<dim>::density_dof_handler() const
{
  return implementation->dofs;
}

template <int dim>
const dealii::Triangulation<dim> &DomainSolver<dim>::mesh() const
{
  return implementation->dofs.get_triangulation();
}

template <int dim>
const dealii::Mapping<dim> &DomainSolver<dim>::mapping() const
{
  return *implementation->mapping;
}

template <int dim>
Coefficient DomainSolver<dim>::field_coefficient(std::vector<double> values) const
{
  const auto &places = session->host_order.places;
  const DomainGrid &grid = implementation->domain().grid;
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
  grid.hanging.interpolate(at_nodes.data());
  values = std::move(at_nodes);
  if (!implementation->locator)
    implementation->locator = std::make_shared<typename Implementation::GridLocator>(
        implementation->domain().shared_grid);
  // The error check has cells of another degree, which follow a curved wall a little differently.
  return Coefficient::from(
      [cells = implementation->locator, field = std::make_shared<const std::vector<double>>(
                                            std::move(values))](const PhasePoint &at) {
        constexpr double reach_in_cells = 0.3;
        const auto found = cells->locator.nearest(at.x, reach_in_cells);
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

template class DomainSolver<2>;
template class DomainSolver<3>;

} // namespace MicroMacro
