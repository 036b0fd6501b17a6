#pragma once

#include "mesh/domain_mesh.h"

#include <micromacro/base/parameter_section.h>
#include <micromacro/space/model.h>

namespace MicroMacro::internal {

/// Declares the keys of `Mesh` that only two and three dimensions have.
void declare_domain(const ParameterSection &root);

inline constexpr const char *simplices_key = "Mesh/Simplices";

/// The mesh of a parameter file in two or three dimensions: a box, or a file that has been read.
struct DomainSettings {
  /// @p root must know the constants and the dimension. With @p prefers_split, the value `auto` of
  /// Mesh/Simplices means `split`.
  DomainSettings(const ParameterSection &root, unsigned degree, const Boundary &boundary,
                 bool prefers_split);

  MeshRecipe recipe;
  /// The contents of the mesh file. Empty for a box.
  std::string file_bytes;
};

} // namespace MicroMacro::internal
