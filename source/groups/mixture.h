#pragma once

#include "groups/material_table.h"
#include "materials/composition.h"
#include "problem/group_mesh.h"

namespace MicroMacro::internal {

/// The materials on a mesh at one time.
class Mixture {
public:
  /// One component of the Composition.
  struct Part {
    std::shared_ptr<const MaterialTable> table;
    /// Its factor at the points, and the weights that this gives the sites.
    SparseField factor;
    SparseField on_sites;
  };

  /// Samples the factors. It takes the tables, and all that does not depend on t, from an @p
  /// earlier mixture of the same composition, unless that is null. @p mesh must outlive this
  /// object. All ranks of the @p team call this.
  Mixture(const Composition &composition, const GroupMesh &mesh, const Communicator &team,
          double time, const Mixture *earlier);

  bool has_factors_of(const Mixture &other) const;

  /// The sum over the parts of their factor times a @p value of their table, at the points.
  std::vector<double> at_points(const std::function<double(const MaterialTable &)> &value) const;
  /// One over the speed of a @p group at the points: the mean of those of the materials, weighted
  /// by their factors. A void has the mean of all.
  std::vector<double> slowness(std::size_t group) const;
  /// The medium of a @p group without its drift. It has the moments of its scattering in
  /// @p moments, by (degree − 1, point), and no kernels yet.
  GroupMedium medium(std::size_t group, std::vector<std::vector<double>> &moments) const;

  std::vector<Part> parts;
  /// A warning if some place has no material.
  std::optional<std::string> void_warning;

private:
  void look_for_voids(const Communicator &team, unsigned dimension);

  const GroupMesh &mesh;
};

/// Gives a @p medium the kernels that have these @p moments.
void set_kernels(const std::vector<std::vector<double>> &moments, GroupMedium &medium);

} // namespace MicroMacro::internal
