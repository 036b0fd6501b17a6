#pragma once

#include "domain/domain.h"
#include "domain/path_memory.h"
#include "driver/geometry.h"

namespace MicroMacro::internal {

/// A mesh of two or three dimensions that is not built yet, since that needs the ranks that share
/// it.
struct MeshRecipe {
  unsigned dimension = 2;
  double n_cells = 0;
  /// The most ranks that the mesh can be spread over.
  double most_ranks = HUGE_VAL;
  /// The ranks that a host's mesh already lies on.
  std::optional<MPI_Comm> given_ranks;
  /// The parameter that makes the mesh smaller, for messages.
  std::string size_key;
  std::function<std::shared_ptr<const DomainMesh>(const Team &)> make;
};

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
  std::unique_ptr<ResolutionFamily> resolutions(const Interrupt &interrupt) const override;
  std::unique_ptr<RefinableFamily> refinable_resolutions(double tolerance,
                                                         const Interrupt &interrupt) const override;
  std::vector<std::vector<double>> derivatives(const Variation &variation, const Schedule &schedule,
                                               const Interrupt &interrupt) const override;

  /// The last domain that was made.
  const Domain &domain() const { return *made; }

private:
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
