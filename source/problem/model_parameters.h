#pragma once

#include "expression/constants.h"

#include <micromacro/base/parameter_section.h>
#include <micromacro/space/model.h>

namespace MicroMacro::internal {

void declare_model(const ParameterSection &root);

/// The values of `epsilon` and of the names in `Model/Constants`, with those of @p overrides in
/// their place.
Constants read_constants(const ParameterSection &root, const Constants &overrides);

/// A copy of @p root whose expressions know the constants of read_constants(). @p root must know
/// the dimension.
ParameterSection with_own_constants(const ParameterSection &root, const Constants &overrides);

/// A copy of @p root whose expressions know the columns of `Model/Tables`, with layers that begin
/// at @p left. It also knows the library. @p root must know the constants.
ParameterSection with_tables(const ParameterSection &root, double left);

/// @p root must know the constants and the tables.
Model read_model(const ParameterSection &root, double epsilon);

/// A host brings its own mesh, so `Mesh/Degree` is declared apart from the rest of `Mesh`.
void declare_degree(const ParameterSection &root);
unsigned read_degree(const ParameterSection &root);

} // namespace MicroMacro::internal
