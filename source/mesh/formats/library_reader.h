#pragma once

#include "mesh/formats/formats.h"

#include <functional>

namespace MicroMacro::internal {

/// Calls a library's reader in a child process, since it may crash or hang on a damaged file of
/// @p n_bytes. Throws an InputError with the @p refusal if it does, or if it throws.
MeshFile read_in_child(const std::function<MeshFile()> &read, std::size_t n_bytes,
                       const std::string &refusal);

} // namespace MicroMacro::internal
