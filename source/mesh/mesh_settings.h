#pragma once

#include "mesh/domain_mesh.h"

#include <micromacro/base/parameter_section.h>

#include <functional>

namespace MicroMacro::internal {

/// Declares the keys of `Mesh` that only two and three dimensions have.
void declare_domain(const ParameterSection &root);

/// The mesh of a parameter file in two or three dimensions: a box, or a file that has been read. It
/// is built later, once the ranks that share it are known.
struct DomainSettings {
  /// @p root must know the constants and the dimension.
  explicit DomainSettings(const ParameterSection &root);

  std::shared_ptr<const DomainMesh> make_mesh(const Team &team) const;

  unsigned dimension;
  unsigned refinements;
  /// The number of cells after the refinements.
  double n_cells = 1;
  /// The most ranks that the mesh can be spread over, with at least one cell for each.
  double most_ranks = 1;
  /// The contents of the mesh file. Empty for a box.
  std::string file_bytes;

private:
  std::vector<std::function<std::vector<double>()>> axes;
  MeshLists lists;
};

} // namespace MicroMacro::internal
