#pragma once

#include "materials/library.h"

#include <micromacro/base/parameter_section.h>

namespace MicroMacro::internal {

void declare_groups(const ParameterSection &root);

/// A copy of @p root that knows the library, if there is one, and the names that it brings.
ParameterSection with_library(const ParameterSection &root);

/// @p root must know the library.
GroupSettings read_groups(const ParameterSection &root);

/// Reads a value of `Groups/Materials`.
std::vector<std::pair<std::string, Coefficient>> parse_materials(const ParameterSection &root,
                                                                 const std::string &text);

} // namespace MicroMacro::internal
