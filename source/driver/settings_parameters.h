#pragma once

#include "expression/constants.h"

#include <micromacro/driver/settings.h>

namespace MicroMacro::internal {

void declare_settings(const ParameterSection &root);

/// @p root must know the constants and the tables.
Settings read_settings(const ParameterSection &root);

} // namespace MicroMacro::internal
