#pragma once

#include "groups/group_layout.h"
#include "groups/precursors.h"

namespace MicroMacro::internal {

/// All that the media of the groups depend on.
struct GroupConditions {
  bool operator==(const GroupConditions &other) const
  {
    return mixture == other.mixture && has_drift == other.has_drift && alpha == other.alpha;
  }

  std::shared_ptr<const Mixture> mixture;
  /// Whether the drift of the noise acts. It does not before a run begins.
  bool has_drift = true;
  /// The rate of a solution that goes as exp(αt), which adds α/u to the removal.
  double alpha = 0;
};

/// The groups of a problem on the mesh of a carrier, with their materials and their noise.
///
/// Groups that are empty have no equation, and are not counted. All ranks of the team call the
/// functions.
class GroupSystem {
public:
  /// The medium of one group, with what the iteration over the groups needs of it.
  struct Medium : GroupMedium {
    /// σ less its first moment, at the points.
    std::vector<double> transport;
    /// The weights at the sites of the scattering that has been turned into a production.
    std::vector<double> self_production;
  };

  /// @p carrier must outlive this object.
  GroupSystem(const Discretization &carrier, const Problem &problem);

  std::size_t n_groups() const { return equations.size(); }
  const GroupSites &sites() const { return mesh->sites; }
  const Communicator &team() const { return carrier.team(); }

  /// The materials at a @p time. If they have not changed since the last call, it is the same
  /// object.
  std::shared_ptr<const Mixture> mixture_at(double time);
  /// Changes the factors and the temperature, or leaves all as it was if it throws.
  void set_materials(const GroupSettings &settings);

  Medium medium_of(std::size_t group, const GroupConditions &conditions) const;
  /// Gives each group its medium under these @p conditions, unless it has that already.
  void impose(const GroupConditions &conditions);

  /// The sets of cells in which a steady solve keeps its digits: those of each wall and detector.
  std::vector<std::vector<std::size_t>> watched_cells;

  const Discretization &carrier;
  Composition composition;
  const std::unique_ptr<GroupMesh> mesh;
  std::shared_ptr<const Mixture> first_mixture;
  const NoiseField noise;
  std::vector<std::unique_ptr<GroupEquation>> equations;
  Precursors precursors;
  GroupLayout layout;
  const double tolerance;
  SolveCounts counts;

private:
  std::shared_ptr<const Mixture> checked_mixture(const Problem &problem) const;
  std::vector<double> noise_weights(const Problem &problem) const;
  void add_alpha(double alpha, const std::vector<std::vector<double>> &moments,
                 Medium &medium) const;

  const double epsilon;
  const bool is_stratonovich;
  std::shared_ptr<const Mixture> last_mixture;
  GroupConditions imposed;
};

} // namespace MicroMacro::internal
