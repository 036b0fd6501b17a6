#pragma once

#include "input/parameter_table.h"
#include "output/files.h"
#include "slab/mesh.h"

namespace MicroMacro::internal {

/// Loads the plug-ins that the assignments name, declares all parameters, and sets them.
ParameterTable make_parameter_table(const std::vector<Assignment> &assignments);

/// The parameters of the program as values, checked as far as that needs no mesh.
struct ProgramInput {
  explicit ProgramInput(const ParameterSection &root);

  Problem problem;
  EnsembleSettings ensemble;
  MeshSettings mesh;
  OutputSettings output;
  /// One for each name of Output/Sensitivities.
  std::vector<Variation> variations;
};

} // namespace MicroMacro::internal
