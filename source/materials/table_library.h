#pragma once

#include "materials/library.h"

namespace MicroMacro::internal {

/// Adds the materials of the tables in some @p files to a @p library. A table may also give further
/// columns, or delayed families, to the materials of another file.
void add_tables(const std::vector<LibraryFile> &files, Library &library);

} // namespace MicroMacro::internal
