#include "driver/geometry.h"

#include "ensemble/parameters.h"
#include "machine/archive.h"
#include "slab/errors/slab_check.h"
#include "slab/errors/slab_refinement.h"
#include "slab/memory.h"
#include "slab/sensitivity.h"

namespace MicroMacro::internal {

namespace {

MemoryEstimate estimate_memory(const Problem &problem, std::size_t n_cells, const RunSize &size)
{
  MemoryEstimate memory(problem, size.ensemble, n_cells, size.n_threads);
  memory.n_paths = static_cast<double>(std::min(size.n_paths, size.ensemble.realizations));
  memory.n_sensitivities = static_cast<double>(size.n_sensitivities);
  return memory;
}

class SlabGeometry : public Geometry {
public:
  SlabGeometry(std::size_t n_cells, std::function<std::shared_ptr<SlabElements>()> make_mesh)
      : n_cells(n_cells), make_mesh(std::move(make_mesh))
  {
  }

  unsigned dimension() const override { return 1; }

  void refuse_unsupported(const Settings &settings, const RunSize & /*size*/) const override
  {
    if (settings.boundary.ids)
      throw InputError("Boundary", "a slab has a left and a right end, and no boundary ids");
    if (settings.ensemble.ranks_per_path > 1)
      throw InputError(ranks_per_path_key, "a slab's path is one direct solve on one rank; use "
                                           "auto, and the ranks share the realizations");
  }

  std::shared_ptr<Discretization> discretize(const Problem &problem, const RunPlan &plan,
                                             const RunSize &size) const override
  {
    if (!plan.resolution.empty()) {
      SlabResolution resolution;
      from_bytes(plan.resolution, resolution);
      return std::make_shared<Slab>(resolution.vertices, resolution.applied_to(problem));
    }
    estimate_memory(problem, n_cells, size).require(size.ranks_on_machine);
    const DataFeatures none;
    return std::make_shared<Slab>(make_mesh(), problem, plan.only_samples != 0 ? &none : nullptr);
  }

  double require_memory(const Discretization &discretization, const Schedule &schedule,
                        const RunSize &size) const override
  {
    const SlabEquation<double> &equation = dynamic_cast<const Slab &>(discretization).equation;
    MemoryEstimate memory = estimate_memory(equation.problem, equation.grid.n_cells(), size);
    memory.refine(equation, schedule);
    memory.require(size.ranks_on_machine);
    return memory.total();
  }

  RunPlan meet_tolerance(const Discretization &start, const Settings &settings,
                         const Interrupt &interrupt) const override
  {
    const auto [resolution, report] =
        refine_slab(dynamic_cast<const Slab &>(start), settings.accuracy,
                    settings.ensemble.method != Method::mean, interrupt);
    RunPlan plan;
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
