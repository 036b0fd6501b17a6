#pragma once

#include "materials/library.h"

namespace MicroMacro::internal {

/// Adds the materials of some @p tables to a @p library. A table may also give further columns, or
/// delayed families, to the materials of another file.
void add_tables(const std::vector<LibraryFile> &tables, Library &library);

} // namespace MicroMacro::internal
