#include "driver/domain_geometry.h"

#include "base/limits.h"
#include "base/text.h"
#include "domain/domain_directions.h"
#include "domain/errors/domain_search.h"
#include "domain/stage/batch_solvers.h"
#include "ensemble/parameters.h"
#include "machine/resources.h"
#include "mesh/refinement/cell_size.h"
#include "mesh/wall_planes.h"
#include "noise/fourier/fourier_noise.h"
#include "noise/substitutes.h"
#include "problem/parameters.h"

namespace MicroMacro::internal {

namespace {

bool has_one_path(const Settings &settings)
{
  const NoiseSettings &noise = settings.noise;
  return settings.ensemble.method != Method::monte_carlo || settings.ensemble.realizations == 1 ||
         settings.time.steady || noise.amplitude == 0 || !noise.increments_file.empty() ||
         (dynamic_cast<const UniformNoise *>(noise.model.get()) != nullptr &&
          noise.model->modes({0}, 1).empty());
}

} // namespace

void DomainGeometry::refuse_unsupported(const Settings &settings, const RunSize & /*size*/) const
{
  check_domain_problem(settings, dim, mesh.is_simplex);
}

Team DomainGeometry::form_team(const Communicator &all, const Settings &settings,
                               const RunSize &size) const
{
  const unsigned wish = settings.ensemble.ranks_per_path;
  if (mesh.given_ranks) {
    auto team = *mesh.given_ranks == MPI_COMM_SELF
                    ? Communicator::alone()
                    : std::make_shared<const Communicator>(*mesh.given_ranks);
    if (all.any(wish != 0 && wish != team->size()))
      throw InputError(
          ranks_per_path_key,
          concat("it is ", wish, ", and the mesh lies on ", team->size(),
                 "; a host spreads its mesh itself, as a parallel::distributed::Triangulation"));

    return team;
  }
  if (wish != 0 && all.size() % wish != 0)
    throw InputError(ranks_per_path_key,
                     concat("teams of ", wish, " cannot be made of ", all.size(),
                            "; start a multiple of ", wish, " ranks with mpirun, or use auto"));
  if (wish > mesh.most_ranks)
    throw InputError(ranks_per_path_key, concat("this mesh can be spread over ", mesh.most_ranks,
                                                " at most; lower it, or refine the mesh"));
  const unsigned n_ranks = wish != 0 ? wish : automatic_team_size(all, settings, size);
  return n_ranks == 1 ? Communicator::alone() : all.split(all.rank() / n_ranks);
}

std::shared_ptr<Discretization> DomainGeometry::discretize(const Problem &problem,
                                                           const RunSize &size)
{
  if (const double per_rank = mesh.n_cells / size.team->size(); per_rank > limits::cells)
    throw InputError(mesh.size_key, concat(per_rank, " cells are past the limit of ", limits::cells,
                                           " on one rank"));
  require_room(problem, first_guess(problem), size);
  return made = std::make_shared<Domain>(mesh.make(size.team), problem, size.n_threads);
}

std::shared_ptr<Discretization> DomainGeometry::discretize_at(const Problem &problem,
                                                              const Resolution &resolution)
{
  const MeshRecipe chosen = mesh.refined(resolution.mesh, periods_of(made->grid));
  const Team team = made->mesh->team;
  if (chosen.most_ranks < team->size())
    throw InputError(ranks_per_path_key,
                     concat("the tolerance has chosen ", chosen.n_cells,
                            " cells, which are fewer than the ranks; lower it"));
  mesh.n_cells = chosen.n_cells;
  return made = std::make_shared<Domain>(chosen.make(team), resolution.applied_to(problem),
                                         made->n_threads);
}

double DomainGeometry::require_memory(const Schedule &schedule, const RunSize &size) const
{
  // Lengths that agree as floats share their matrices, and each also has a half step.
  std::set<float> lengths;
  for (const Segment &segment : schedule)
    lengths.insert(static_cast<float>(std::log(segment.step())));
  const PathSizes sizes{
      made->grid.element, static_cast<double>(made->layout().n_points) / made->grid.n_points(),
      static_cast<double>(made->noise().n_modes()), std::max<double>(1, 2 * lengths.size())};
  const double bytes = require_room(made->problem(), sizes, size);
  if (!made->has_batches() || size.ensemble.method == Method::mean || made->problem().time.steady)
    return bytes;
  // A batch has its state, the last stage, and at order 4 three kept changes.
  const double with_batches =
      bytes + 5. * sizeof(Lanes) * static_cast<double>(made->layout().size()) +
      std::min(most_bytes_of_batches, sizes.n_lengths * bytes_of_batch_step(made->coefficients()));
  internal::require_memory("Mesh/Cells", with_batches, "lower it, Mesh/Degree or Velocity/Points",
                           with_batches * (size.ranks_on_machine - 1));
  return with_batches;
}

std::unique_ptr<ResolutionFamily> DomainGeometry::resolutions(const AnyGroups &groups,
                                                              const Interrupt &interrupt) const
{
  return std::make_unique<DomainFamily>(made, groups, interrupt);
}

std::unique_ptr<RefinableFamily>
DomainGeometry::refinable_resolutions(double tolerance, const LayerMaker &groups_on,
                                      const Interrupt &interrupt) const
{
  const auto whole = made->team().size() == 1
                         ? made
                         : std::make_shared<Domain>(mesh.make(Communicator::alone()),
                                                    made->problem(), made->n_threads);
  return std::make_unique<DomainSearch>(whole, groups_on(whole), mesh, made->team().size(),
                                        tolerance, interrupt);
}

std::shared_ptr<Discretization> DomainGeometry::rediscretize(Problem problem) const
{
  // The periodic walls of a mesh file got their ids when it was read.
  if (const auto &walls = made->problem().boundary.ids; walls && problem.boundary.ids)
    for (const auto &[id, wall] : *walls)
      if (wall.kind == BoundaryKind::periodic)
        (*problem.boundary.ids)[id] = wall;
  check_domain_problem(problem, dim, mesh.is_simplex);
  return std::make_shared<Domain>(made->mesh, problem, made->n_threads, made->rule);
}

/// The sizes of a path before the mesh is built. There are at least two packs, and the wave
/// vectors of Fourier noise fill a ball, which is about a cube with the side 1.7 K.
PathSizes DomainGeometry::first_guess(const Problem &problem) const
{
  const auto count_of = [&](const DirectionOrder &order) {
    return static_cast<double>(order.per_quadrant() << dim);
  };
  const auto rays = problem.time.steady ? std::nullopt : ray_order_of(problem, dim);
  const double directions =
      count_of(DirectionOrder::of(problem.velocity.points, problem.velocity.azimuths)) +
      (rays ? count_of(*rays) : 0);
  const auto *fourier = dynamic_cast<const FourierNoise *>(problem.noise.model.get());
  return {cells_of(problem), std::max<double>(directions, 2 * n_lanes),
          fourier != nullptr ? std::pow(1.7 * fourier->spectrum.size(), dim) : 0,
          problem.time.steady ? 1. : 2.};
}

double DomainGeometry::result_bytes_per_cell(const Problem &problem, const RunSize &size) const
{
  // The bytes of a node at one output time, in all copies: of the statistics, and of each kept
  // path.
  constexpr double for_statistics = 600;
  constexpr double for_path = 100;
  const double outputs = problem.time.output_times.size() + 1.;
  return outputs * static_cast<double>(n_groups_of(problem)) * cells_of(problem).nodes_per_cell() *
         (for_statistics + for_path * std::min(size.n_paths, size.ensemble.realizations));
}

/// Returns the bytes of one rank. If they are not there, the error names the parameter that costs
/// most.
double DomainGeometry::require_room(const Problem &problem, const PathSizes &sizes,
                                    const RunSize &size) const
{
  const double for_path = path_bytes_per_cell(problem, sizes);
  const double for_results = result_bytes_per_cell(problem, size);
  std::string key = mesh.size_key == mesh_size_key ? mesh.size_key : "Mesh/Cells";
  if (for_results > for_path)
    key = size.n_paths > 6 ? "Output/Paths" : "Time/Output times";
  else if (noise_bytes_per_cell(sizes) > for_path / 2)
    key = "Noise/Fourier/Highest mode";
  // A sensitivity has a second discretization. Gradients have a second state, and its source.
  const double n_copies = size.n_sensitivities > 0 || size.has_gradients ? 2 : 1;
  const double bytes = (n_copies * for_path + for_results) * mesh.n_cells / size.team->size();
  internal::require_memory(key, bytes,
                           "lower it, Mesh/Refinements, Mesh/Degree or Velocity/Points, or "
                           "spread a path over more machines",
                           bytes * (size.ranks_on_machine - 1));
  return bytes;
}

/// The fewest ranks that hold a path, with half as much again for the error check. If there is only
/// one path, it gets all ranks.
unsigned DomainGeometry::automatic_team_size(const Communicator &all, const Settings &settings,
                                             const RunSize &size) const
{
  if (all.size() == 1 || (settings.ensemble.method == Method::moments &&
                          settings.ensemble.rank == EnsembleSettings::full_rank))
    return 1;
  // This keeps a rank's part of g well within PETSc's indices of 32 bits.
  constexpr double most_values_of_g = 1e9;
  const PathSizes sizes = first_guess(settings);
  const double bytes = path_bytes_per_cell(settings, sizes) + result_bytes_per_cell(settings, size);
  const double room = all.minimum(memory_share(size.ranks_on_machine));
  // The sizes are only a first guess, so half as much memory again is kept free.
  const double needed =
      mesh.n_cells * std::max({1.5 * bytes / room, 1. / limits::cells,
                               static_cast<double>(sizes.cells.n_nodes()) * sizes.lanes *
                                   static_cast<double>(n_groups_of(settings)) / most_values_of_g});
  unsigned n_ranks = 1;
  for (unsigned more = 2; more <= all.size() && more <= mesh.most_ranks; ++more)
    if (all.size() % more == 0 && (n_ranks < needed || has_one_path(settings)))
      n_ranks = more;
  return n_ranks;
}

} // namespace MicroMacro::internal
