#pragma once

#include "domain/domain.h"
#include "domain/path_memory.h"
#include "driver/geometry.h"

namespace MicroMacro::internal {

/// The factory for domains of two and three dimensions.
class DomainGeometry : public Geometry {
public:
  explicit DomainGeometry(MeshRecipe recipe) : mesh(std::move(recipe)), dim(mesh.dimension) {}

  unsigned dimension() const override { return dim; }
  void refuse_unsupported(const Settings &settings, const RunSize &size) const override;
  Team form_team(const Communicator &all, const Settings &settings,
                 const RunSize &size) const override;
  std::shared_ptr<Discretization> discretize(const Problem &problem, const RunSize &size) override;
  std::shared_ptr<Discretization> discretize_at(const Problem &problem,
                                                const Resolution &resolution) override;
  double require_memory(const Schedule &schedule, const RunSize &size) const override;
  std::unique_ptr<ResolutionFamily> resolutions(const AnyGroups &groups,
                                                const Interrupt &interrupt) const override;
  std::unique_ptr<RefinableFamily> refinable_resolutions(double tolerance,
                                                         const LayerMaker &groups_on,
                                                         const Interrupt &interrupt) const override;
  std::shared_ptr<Discretization> rediscretize(Problem problem) const override;

  /// Discretizes again on the last mesh, with another @p rule for the data.
  std::shared_ptr<Discretization> discretize_with(const Problem &problem, DataRule rule)
  {
    return made = std::make_shared<Domain>(made->mesh, problem, made->n_threads, rule);
  }
  /// The last domain that was made.
  const Domain &domain() const { return *made; }
  /// Tells that a host has refined its mesh.
  void set_cell_count(double n_cells) { mesh.n_cells = n_cells; }

private:
  CellKind cells_of(const Problem &problem) const { return {dim, problem.degree, mesh.is_simplex}; }
  PathSizes first_guess(const Problem &problem) const;
  double result_bytes_per_cell(const Problem &problem, const RunSize &size) const;
  double require_room(const Problem &problem, const PathSizes &sizes, const RunSize &size) const;
  unsigned automatic_team_size(const Communicator &all, const Settings &settings,
                               const RunSize &size) const;

  MeshRecipe mesh;
  unsigned dim;
  std::shared_ptr<Domain> made;
};

} // namespace MicroMacro::internal
