#pragma once

#include "materials/library.h"

namespace MicroMacro::internal {

bool is_hdf5(const std::string &bytes);

/// Reads a multigroup library of OpenMC. What is wrong with one material becomes its fault.
Library read_openmc_library(const LibraryFile &file);

} // namespace MicroMacro::internal
