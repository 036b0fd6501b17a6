#pragma once

#include <micromacro/base/parameter_section.h>

#include <functional>

namespace MicroMacro::internal {

struct MeshSettings {
  double left = 0;
  double right = 1;
  std::size_t cells = 200;
  std::function<double(double)> grading = [](double s) { return s; };
};

void declare_mesh(const ParameterSection &root);
MeshSettings read_mesh(const ParameterSection &root);

/// Throws an InputError unless they increase from the left end to the right.
std::vector<double> mesh_vertices(const MeshSettings &settings);

} // namespace MicroMacro::internal
