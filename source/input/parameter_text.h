#pragma once

#include "input/parameter_table.h"

namespace MicroMacro::internal {

/// A .prm file that sets every parameter to its present value, with its description.
std::string as_prm(const std::vector<ParameterEntry> &entries);

/// The parameter reference of the manual, in Markdown.
std::string as_reference(const std::vector<ParameterEntry> &entries);

} // namespace MicroMacro::internal
