#include "driver/geometry.h"

#include "accuracy/domain_check.h"
#include "domain/domain.h"
#include "machine/resources.h"

namespace MicroMacro::internal {

namespace {

const char *const no_derivatives =
    "the derivatives pass through the slab's direct solver, and the sweeps do not carry them; take "
    "differences of runs with Ensemble/Method = mean";
const char *const no_tolerance = "it refines cell by cell, which takes hanging nodes beyond a "
                                 "slab; raise the key that the error check names instead";

class DomainGeometry : public Geometry {
public:
  DomainGeometry(unsigned dimension, double n_cells,
                 std::function<std::shared_ptr<const DomainMesh>()> make_mesh)
      : dim(dimension), n_cells(n_cells), make_mesh(std::move(make_mesh))
  {
  }

  unsigned dimension() const override { return dim; }

  void refuse_missing(const Settings &settings, const Demand &demand) const override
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

  std::shared_ptr<Discretization> discretize(const Problem &problem, const Plan & /*plan*/,
                                             const Demand &demand) const override
  {
    const double directions = std::pow(problem.velocity.points, 2) * (dim - 1);
    require_room(problem, std::max(directions, 8. * (1U << dim)), 0, 1, demand);
    return std::make_shared<Domain>(make_mesh(), problem, demand.n_threads);
  }

  double require_memory(const Discretization &discretization, const Schedule &schedule,
                        const Demand &demand) const override
  {
    const auto &domain = dynamic_cast<const Domain &>(discretization);
    std::set<float> lengths;
    for (const Segment &segment : schedule)
      lengths.insert(static_cast<float>(std::log(segment.step())));
    return require_room(domain.problem(),
                        static_cast<double>(domain.layout().n_points) / domain.grid.n_points(),
                        domain.noise().n_modes(), std::max<double>(1, 2 * lengths.size()), demand);
  }

  Plan meet_tolerance(const Discretization & /*start*/, const Settings & /*settings*/,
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
  /// For @p lanes values of g at each point, and @p n_lengths of step.
  double require_room(const Problem &problem, double lanes, double n_modes, double n_lengths,
                      const Demand &demand) const
  {
    const double points = n_cells * std::pow(problem.degree + 1, dim);
    const double nodes = n_cells * std::pow(problem.degree, dim);
    const double outputs = problem.time.output_times.size() + 1.;
    const double copies_of_g =
        (problem.time.order == 4 ? 8 : 5) + (problem.model.source.depends_on_velocity() ? 3 : 0);
    const double per_length = points * 40 * (dim + 3) + nodes * (dim == 2 ? 1500 : 2500);
    const double for_results =
        outputs * nodes * (600 + 100. * std::min(demand.n_paths, demand.ensemble.realizations));
    const double bytes = 2000 * n_cells + points * (8 * lanes * copies_of_g + 1000) +
                         n_lengths * per_length + 24 * nodes * n_modes + for_results;
    internal::require_memory(for_results > bytes / 2
                                 ? demand.n_paths > 6 ? "Output/Paths" : "Time/Output times"
                                 : "Mesh/Cells",
                             bytes, "lower it, Mesh/Refinements, Mesh/Degree or Velocity/Points",
                             bytes * (demand.ranks_on_machine - 1));
    return bytes;
  }

  unsigned dim;
  double n_cells;
  std::function<std::shared_ptr<const DomainMesh>()> make_mesh;
};

} // namespace

std::unique_ptr<Geometry>
domain_geometry(unsigned dimension, double n_cells,
                std::function<std::shared_ptr<const DomainMesh>()> make_mesh)
{
  return std::make_unique<DomainGeometry>(dimension, n_cells, std::move(make_mesh));
}

} // namespace MicroMacro::internal
