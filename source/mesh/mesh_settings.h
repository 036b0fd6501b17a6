#pragma once

#include "mesh/files/mesh_lists.h"

#include <micromacro/base/parameter_section.h>
#include <micromacro/space/model.h>

namespace MicroMacro::internal {

/// Declares the keys of `Mesh` that only two and three dimensions have.
void declare_domain(const ParameterSection &root);

inline constexpr const char *simplices_key = "Mesh/Simplices";

/// The file that `Mesh/File` names. It is read before the other keys, which may use its names.
struct GivenMesh {
  /// @p root must know the dimension.
  explicit GivenMesh(const ParameterSection &root);

  std::string bytes;
  ListedMesh mesh;
};

/// The mesh of a box in two or three dimensions. @p root must know the constants and the dimension.
MeshRecipe recipe_of_box(const ParameterSection &root, const Boundary &boundary);

/// What the other settings ask of a mesh file.
struct MeshWishes {
  unsigned degree;
  /// Whether the value `auto` of Mesh/Simplices means `split`.
  bool prefers_split;
  /// The axes along which the keys of `Boundary` make the mesh periodic.
  std::array<bool, 3> is_periodic;
};

/// Checks and refines the @p mesh of a file, and adds its periodic walls to the @p boundary.
MeshRecipe recipe_of_file(const ParameterSection &root, ListedMesh mesh, const MeshWishes &wishes,
                          Boundary &boundary);

} // namespace MicroMacro::internal
