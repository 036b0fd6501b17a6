#pragma once

#include "driver/old_checkpoints.h"
#include "driver/simulation.h"
#include "input/parameter_table.h"

namespace MicroMacro::internal {

/// Loads the plug-ins that the assignments name, declares all parameters, and sets them.
ParameterTable make_parameter_table(const std::vector<Assignment> &assignments);

/// The settings, the mesh and the request that a parameter file describes. The parameters must
/// outlive this object.
struct FileInput {
  explicit FileInput(const ParameterTable &parameters, const OldChoices &old = {});

  /// The root section, with the constants and tables that its expressions know.
  ParameterSection section;
  Settings settings;
  std::unique_ptr<Geometry> geometry;
  RunRequest request;
  /// Messages about what `auto` chose, where that is not what it usually does.
  std::vector<std::string> notes;

private:
  /// Fills in the parts of the request that describe the input itself.
  void record(const ParameterTable &parameters, const std::string &mesh_checksum);
};

} // namespace MicroMacro::internal
