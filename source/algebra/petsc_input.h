#pragma once

#include <string>

namespace MicroMacro::internal {

/// A user's options for PETSc, with the parameters that an InputError is to name.
struct PetscInput {
  /// Such as "-ksp_type gmres". Empty for the defaults.
  std::string options = {};
  /// The parameter that gave the options.
  const char *options_key = "";
  /// The parameter to lower if the system is too large for PETSc's indices.
  const char *size_key = "";
};

} // namespace MicroMacro::internal
