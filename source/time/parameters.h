#pragma once

#include "input/constants.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

void declare_problem(const ParameterSection &root);

/// The constants in @p overrides, and `epsilon`, take their values from there.
Problem read_problem(const ParameterSection &root, const Constants &overrides = {});

/// As in the parameter file.
const std::string &name_of(Scheme scheme);

inline bool is_periodic(const Problem &problem)
{
  return problem.boundary.left.kind == BoundaryKind::periodic;
}

/// Whether each step calls PETSc, which is not thread-safe.
bool uses_ksp(const Problem &problem);

/// The checks that need no mesh.
void check_problem(const Problem &problem);

} // namespace MicroMacro::internal
