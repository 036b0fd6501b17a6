#include "driver/geometry.h"

#include "accuracy/slab_check.h"
#include "accuracy/slab_refinement.h"
#include "ensemble/parameters.h"
#include "machine/archive.h"
#include "slab/memory.h"
#include "slab/sensitivity.h"

namespace MicroMacro::internal {

namespace {

MemoryEstimate estimate_memory(const Problem &problem, std::size_t n_cells, const Demand &demand)
{
  MemoryEstimate memory(problem, demand.ensemble, n_cells, demand.n_threads);
  memory.n_paths = static_cast<double>(std::min(demand.n_paths, demand.ensemble.realizations));
  memory.n_sensitivities = static_cast<double>(demand.n_sensitivities);
  return memory;
}

class SlabGeometry : public Geometry {
public:
  SlabGeometry(std::size_t n_cells, std::function<std::shared_ptr<SlabElements>()> make_mesh)
      : n_cells(n_cells), make_mesh(std::move(make_mesh))
  {
  }

  unsigned dimension() const override { return 1; }

  void refuse_missing(const Settings &settings, const Demand & /*demand*/) const override
  {
    if (settings.boundary.ids)
      throw InputError("Boundary", "a slab has a left and a right end, and no boundary ids");
    if (settings.ensemble.ranks_per_path > 1)
      throw InputError(ranks_per_path_key, "a slab's path is one direct solve on one rank; use "
                                           "auto, and the ranks share the realizations");
  }

  std::shared_ptr<Discretization> discretize(const Problem &problem, const Plan &plan,
                                             const Demand &demand) const override
  {
    if (!plan.resolution.empty()) {
      SlabResolution resolution;
      from_bytes(plan.resolution, resolution);
      return std::make_shared<Slab>(resolution.vertices, resolution.applied_to(problem));
    }
    estimate_memory(problem, n_cells, demand).require(demand.ranks_on_machine);
    const DataFeatures none;
    return std::make_shared<Slab>(make_mesh(), problem, plan.only_samples != 0 ? &none : nullptr);
  }

  double require_memory(const Discretization &discretization, const Schedule &schedule,
                        const Demand &demand) const override
  {
    const Equation<double> &equation = dynamic_cast<const Slab &>(discretization).equation;
    MemoryEstimate memory = estimate_memory(equation.problem, equation.grid.n_cells(), demand);
    memory.refine(equation, schedule);
    memory.require(demand.ranks_on_machine);
    return memory.total();
  }

  Plan meet_tolerance(const Discretization &start, const Settings &settings,
                      const Interrupt &interrupt) const override
  {
    const auto [resolution, report] =
        refine_slab(dynamic_cast<const Slab &>(start), settings.accuracy,
                    settings.ensemble.method != Method::mean, interrupt);
    Plan plan;
    plan.resolution = to_bytes(resolution);
    plan.schedule = resolution.schedule;
    plan.report = report;
    return plan;
  }

  ErrorReport check(const Trial &run, double n_paths, const Interrupt &interrupt) const override
  {
    return check_slab(run, n_paths / n_lanes, interrupt);
  }

  std::vector<std::vector<double>> derivatives(const Discretization &discretization,
                                               const Variation &variation, const Schedule &schedule,
                                               const Interrupt &interrupt) const override
  {
    return mean_derivative(dynamic_cast<const Slab &>(discretization).equation, variation, schedule,
                           interrupt);
  }

private:
  std::size_t n_cells;
  std::function<std::shared_ptr<SlabElements>()> make_mesh;
};

} // namespace

std::unique_ptr<Geometry> slab_geometry(std::size_t n_cells,
                                        std::function<std::shared_ptr<SlabElements>()> make_mesh)
{
  return std::make_unique<SlabGeometry>(n_cells, std::move(make_mesh));
}

} // namespace MicroMacro::internal
