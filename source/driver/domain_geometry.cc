#include "driver/geometry.h"

#include "base/limits.h"
#include "base/text.h"
#include "domain/domain.h"
#include "domain/domain_check.h"
#include "domain/path_memory.h"
#include "ensemble/parameters.h"
#include "machine/resources.h"
#include "noise/fourier/fourier_noise.h"
#include "noise/substitutes.h"

namespace MicroMacro::internal {

namespace {

const char *const no_derivatives =
    "the derivatives pass through the slab's direct solver, and the sweeps do not carry them; take "
    "differences of runs with Ensemble/Method = mean";
const char *const no_tolerance = "it refines cell by cell, which takes hanging nodes beyond a "
                                 "slab; raise the key that the error check names instead";

bool has_one_path(const Settings &settings)
{
  const NoiseSettings &noise = settings.noise;
  return settings.ensemble.method != Method::monte_carlo || settings.ensemble.realizations == 1 ||
         settings.time.steady || noise.amplitude == 0 || !noise.increments_file.empty() ||
         (dynamic_cast<const UniformNoise *>(noise.model.get()) != nullptr &&
          noise.model->modes({0}, 1).empty());
}

class DomainGeometry : public Geometry {
public:
  explicit DomainGeometry(MeshRecipe recipe) : mesh(std::move(recipe)), dim(mesh.dimension) {}

  unsigned dimension() const override { return dim; }

  void refuse_unsupported(const Settings &settings, const RunSize &demand) const override
  {
    check_domain_problem(settings);
    if (settings.accuracy.tolerance)
      throw InputError("Accuracy/Tolerance", no_tolerance);
    if (demand.n_sensitivities > 0)
      throw InputError("Output/Sensitivities", no_derivatives);
    if (settings.ensemble.method == Method::moments)
      throw InputError(
          "Ensemble/Method",
          "moments is quadratic in the unknowns, which only a slab can afford; use monte-carlo");
  }

  Team form_team(const Communicator &all, const Settings &settings,
                 const RunSize &demand) const override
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
                       concat("groups of ", wish, " cannot be made of ", all.size(),
                              "; start a multiple of ", wish, " ranks with mpirun, or use auto"));
    if (wish > mesh.most_ranks)
      throw InputError(ranks_per_path_key, concat("this mesh can be spread over ", mesh.most_ranks,
                                                  " at most; lower it, or refine the mesh"));
    const unsigned size = wish != 0 ? wish : automatic_size(all, settings, demand);
    return size == 1 ? Communicator::alone() : all.split(all.rank() / size);
  }

  std::shared_ptr<Discretization> discretize(const Problem &problem, const RunPlan & /*plan*/,
                                             const RunSize &demand) const override
  {
    if (mesh.n_cells / demand.team->size() > limits::cells)
      throw InputError(mesh.size_key,
                       concat(mesh.n_cells / demand.team->size(), " cells are past the limit of ",
                              limits::cells, " on one rank"));
    require_room(problem, first_guess(problem), demand);
    return std::make_shared<Domain>(mesh.make(demand.team), problem, demand.n_threads);
  }

  double require_memory(const Discretization &discretization, const Schedule &schedule,
                        const RunSize &demand) const override
  {
    const auto &domain = dynamic_cast<const Domain &>(discretization);
    std::set<float> lengths;
    for (const Segment &segment : schedule)
      lengths.insert(static_cast<float>(std::log(segment.step())));
    return require_room(domain.problem(),
                        {dim, domain.grid.degree,
                         static_cast<double>(domain.layout().n_points) / domain.grid.n_points(),
                         static_cast<double>(domain.noise().n_modes()),
                         std::max<double>(1, 2 * lengths.size())},
                        demand);
  }

  RunPlan meet_tolerance(const Discretization & /*start*/, const Settings & /*settings*/,
                         const Interrupt & /*interrupt*/) const override
  {
    throw InputError("Accuracy/Tolerance", no_tolerance);
  }

  ErrorReport check(const Trial &run, double n_paths, const Interrupt &interrupt) const override
  {
    return check_domain(run, n_paths, interrupt);
  }

  std::vector<std::vector<double>> derivatives(const Discretization & /*discretization*/,
                                               const Variation & /*variation*/,
                                               const Schedule & /*schedule*/,
                                               const Interrupt & /*interrupt*/) const override
  {
    throw InputError("Output/Sensitivities", no_derivatives);
  }

private:
  PathSizes first_guess(const Problem &problem) const
  {
    const double directions = std::pow(problem.velocity.points, 2) * (dim - 1);
    const auto *fourier = dynamic_cast<const FourierNoise *>(problem.noise.model.get());
    return {dim, problem.degree, std::max(directions, 8. * (1U << dim)),
            fourier != nullptr ? std::pow(1.7 * fourier->spectrum.size(), dim) : 0,
            problem.time.steady ? 1. : 2.};
  }

  /// The bytes for a cell's path, and for its results.
  std::pair<double, double> bytes_per_cell(const Problem &problem, const PathSizes &sizes,
                                           const RunSize &demand) const
  {
    const double nodes = std::pow(problem.degree, dim);
    const double outputs = problem.time.output_times.size() + 1.;
    return {path_bytes_per_cell(problem, sizes),
            outputs * nodes *
                (600 + 100. * std::min(demand.n_paths, demand.ensemble.realizations))};
  }

  double require_room(const Problem &problem, const PathSizes &sizes, const RunSize &demand) const
  {
    const auto [for_path, for_results] = bytes_per_cell(problem, sizes, demand);
    const double bytes = (for_path + for_results) * mesh.n_cells / demand.team->size();
    internal::require_memory(for_results > for_path
                                 ? demand.n_paths > 6 ? "Output/Paths" : "Time/Output times"
                             : 48 * std::pow(problem.degree, dim) * sizes.n_modes > for_path
                                 ? "Noise/Fourier/Highest mode"
                                 : "Mesh/Cells",
                             bytes,
                             "lower it, Mesh/Refinements, Mesh/Degree or Velocity/Points, or "
                             "spread a path over more machines",
                             bytes * (demand.ranks_on_machine - 1));
    return bytes;
  }

  /// The fewest ranks that hold a path, with room to spare for the error check. One path takes all.
  unsigned automatic_size(const Communicator &all, const Settings &settings,
                          const RunSize &demand) const
  {
    if (all.size() == 1)
      return 1;
    const PathSizes sizes = first_guess(settings);
    const auto [for_path, for_results] = bytes_per_cell(settings, sizes, demand);
    const double room = all.minimum(memory_share(demand.ranks_on_machine));
    const double needed =
        mesh.n_cells * std::max({1.5 * (for_path + for_results) / room, 1. / limits::cells,
                                 std::pow(settings.degree + 1, dim) * sizes.lanes / 1e9});
    unsigned size = 1;
    for (unsigned more = 2; more <= all.size() && more <= mesh.most_ranks; ++more)
      if (all.size() % more == 0 && (size < needed || has_one_path(settings)))
        size = more;
    return size;
  }

  MeshRecipe mesh;
  unsigned dim;
};

} // namespace

std::unique_ptr<Geometry> domain_geometry(MeshRecipe recipe)
{
  return std::make_unique<DomainGeometry>(std::move(recipe));
}

} // namespace MicroMacro::internal
