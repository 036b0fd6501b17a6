#pragma once

#include "driver/geometry.h"
#include "slab/slab.h"

namespace MicroMacro::internal {

/// The factory for slabs.
class SlabGeometry : public Geometry {
public:
  /// @p make_mesh is called only once the memory for its @p n_cells is known to be there.
  SlabGeometry(std::size_t n_cells, std::function<std::shared_ptr<SlabElements>()> make_mesh)
      : n_cells(n_cells), make_mesh(std::move(make_mesh))
  {
  }

  unsigned dimension() const override { return 1; }
  void refuse_unsupported(const Settings &settings, const RunSize &size) const override;
  Team form_team(const Communicator & /*all*/, const Settings & /*settings*/,
                 const RunSize & /*size*/) const override
  {
    return Communicator::alone();
  }
  std::shared_ptr<Discretization> discretize(const Problem &problem, const RunSize &size) override;
  std::shared_ptr<Discretization> discretize_at(const Problem &problem,
                                                const Resolution &resolution) override;
  double require_memory(const Schedule &schedule, const RunSize &size) const override;
  std::unique_ptr<ResolutionFamily> resolutions(const AnyGroups &groups,
                                                const Interrupt &interrupt) const override;
  std::unique_ptr<RefinableFamily> refinable_resolutions(double tolerance,
                                                         const LayerMaker &groups_on,
                                                         const Interrupt &interrupt) const override;
  std::shared_ptr<Discretization> rediscretize(Problem problem) const override
  {
    return std::make_shared<Slab>(made->equation.grid.vertices, problem);
  }
  std::vector<std::vector<double>> derivatives(const Variation &variation, const Schedule &schedule,
                                               const Interrupt &interrupt) const override;

  /// Discretizes on the given mesh with these @p features, and without a search of the data.
  std::shared_ptr<Discretization> discretize_with(const Problem &problem,
                                                  const DataFeatures &features);
  /// The last slab that was made.
  const Slab &slab() const { return *made; }

private:
  std::size_t n_cells;
  std::function<std::shared_ptr<SlabElements>()> make_mesh;
  std::shared_ptr<Slab> made;
};

} // namespace MicroMacro::internal
