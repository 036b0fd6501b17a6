#include "driver/slab_geometry.h"

#include "ensemble/parameters.h"
#include "problem/detectors.h"
#include "slab/errors/slab_family.h"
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

} // namespace

void SlabGeometry::refuse_unsupported(const Settings &settings, const RunSize & /*size*/) const
{
  if (settings.boundary.ids)
    throw InputError("Boundary", "a slab has a left and a right end, and no boundary ids");
  if (settings.velocity.azimuths != 0 || settings.velocity.ray_points.value_or(0) != 0)
    throw InputError(settings.velocity.azimuths != 0 ? "Velocity/Points" : "Velocity/Ray points",
                     "a slab has no azimuths, and so no rays; raise the number of its velocities");
  if (settings.ensemble.ranks_per_path > 1)
    throw InputError(ranks_per_path_key, "a slab's path is one direct solve on one rank; use "
                                         "auto, and the ranks share the realizations");
}

std::shared_ptr<Discretization> SlabGeometry::discretize(const Problem &problem,
                                                         const RunSize &size)
{
  estimate_memory(problem, n_cells, size).require(size.ranks_on_machine);
  return made = std::make_shared<Slab>(make_mesh(), problem, nullptr);
}

std::shared_ptr<Discretization> SlabGeometry::discretize_at(const Problem &problem,
                                                            const Resolution &resolution)
{
  return made = std::make_shared<Slab>(resolution.vertices, resolution.applied_to(problem));
}

std::shared_ptr<Discretization> SlabGeometry::discretize_with(const Problem &problem,
                                                              const DataFeatures &features)
{
  return made = std::make_shared<Slab>(make_mesh(), problem, &features);
}

double SlabGeometry::require_memory(const Schedule &schedule, const RunSize &size) const
{
  MemoryEstimate memory = estimate_memory(made->problem(), made->equation.grid.n_cells(), size);
  memory.refine(made->equation, schedule);
  memory.require(size.ranks_on_machine);
  return memory.total();
}

std::unique_ptr<ResolutionFamily> SlabGeometry::resolutions(const AnyGroups &groups,
                                                            const Interrupt &interrupt) const
{
  // The check resolves the boundary layers that hold more than this share of the solution.
  constexpr double detail = 1e-6;
  return std::make_unique<SlabFamily>(*made, groups, detail, interrupt);
}

std::unique_ptr<RefinableFamily>
SlabGeometry::refinable_resolutions(double tolerance, const LayerMaker &groups_on,
                                    const Interrupt &interrupt) const
{
  // The meshes resolve details of the data down to a tenth of the tolerance.
  return std::make_unique<SlabFamily>(*made, groups_on(made), tolerance / 10, interrupt);
}

std::vector<std::vector<double>> SlabGeometry::derivatives(const Variation &variation,
                                                           const Schedule &schedule,
                                                           const Interrupt &interrupt) const
{
  return mean_derivative(made->equation, variation, schedule, interrupt);
}

} // namespace MicroMacro::internal
