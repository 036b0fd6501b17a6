#pragma once

#include "domain/domain_mesh.h"

#include <micromacro/base/parameter_section.h>

#include <functional>

namespace MicroMacro::internal {

/// The keys of `Mesh` that only two and three dimensions have.
void declare_domain(const ParameterSection &root);

/// A box or a file, which is read but not yet made into a mesh.
struct DomainSettings {
  /// @p root must know the constants and the dimension.
  explicit DomainSettings(const ParameterSection &root);

  std::shared_ptr<const DomainMesh> make_mesh(const Team &team) const;

  unsigned dimension;
  unsigned refinements;
  /// After the refinements.
  double n_cells = 1;
  /// The most that it can be spread over, with a cell for each.
  double most_ranks = 1;
  /// Empty for a box.
  std::string file_bytes;

private:
  std::vector<std::function<std::vector<double>()>> axes;
  MeshLists lists;
};

} // namespace MicroMacro::internal
