// The reader of each format. All throw an InputError on a damaged file, with its path.
#pragma once

#include "mesh/formats/mesh_file.h"

namespace MicroMacro::internal {

/// Gmsh's formats 2 and 4.1, in ASCII or binary. Empty for another version.
std::optional<MeshFile> read_gmsh(const std::string &bytes, const std::string &path);
/// The legacy format of VTK, in ASCII or binary.
MeshFile read_vtk(const std::string &bytes, const std::string &path);
MeshFile read_abaqus(const std::string &text, const std::string &path);
/// The universal files of I-deas, which Salome writes too.
MeshFile read_unv(const std::string &text, const std::string &path);

/// Has Gmsh's library read the @p text as a file with this @p ending, which is ".msh", ".mesh" or
/// ".bdf".
MeshFile read_with_gmsh(const std::string &text, const std::string &path,
                        const std::string &ending);
/// Reads a file in any format of deal.II's GridIn, which the ending of its name selects.
MeshFile read_with_deal(const std::string &path, std::size_t n_bytes, unsigned dimension);

/// The layout of one of Gmsh's element types. Empty for pyramids and for orders above 3.
std::optional<ElementLayout> gmsh_layout(unsigned type);

inline constexpr const char *supported_elements =
    "; use triangles, quadrilaterals, tetrahedra, prisms or hexahedra, of order 1 to 3";

} // namespace MicroMacro::internal
