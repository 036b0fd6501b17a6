// Reads and checks libraries of cross sections. doc/groups.md describes their formats.
#pragma once

#include <micromacro/base/error.h>
#include <micromacro/groups/library.h>

namespace MicroMacro::internal {

inline constexpr const char *library_key = "Groups/Library";
inline constexpr const char *materials_key = "Groups/Materials";
inline constexpr const char *temperature_key = "Groups/Temperature";

struct LibraryFile {
  std::string path;
  std::string bytes;
};

/// Reads and merges the @p files, which may be OpenMC's or tables.
Library library_of(const std::vector<LibraryFile> &files);

/// The most groups that a material has.
std::size_t count_groups(const Library &library);

/// The error for a @p material that cannot be used. It names the file and the material.
InputError material_error(const Material &material, const std::string &cause,
                          const char *key = library_key);

/// Throws an InputError unless a @p material has the groups of the @p first, and values that make
/// sense.
void check_material(const Material &material, const Material &first);

/// The entries of the material with this name, by ascending temperature. Letter case and signs
/// count only if they tell two materials apart.
std::vector<const Material *> entries_named(const Library &library, const std::string &name);

/// The names of all materials, each once.
std::vector<std::string> material_names(const Library &library);

} // namespace MicroMacro::internal
