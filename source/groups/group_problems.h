// The problems of one speed that a problem with a library is made of.
#pragma once

#include "materials/composition.h"
#include "problem/group_mesh.h"

namespace MicroMacro::internal {

/// The problem of the carrier. It has a jump or a peak wherever a material or the data of some
/// group have one, and the scattering of the thickest group. So the mesh and the velocities that
/// suit it suit all groups. A problem without a library is its own.
Problem problem_of_carrier(const Problem &whole);

/// The problem @p whole on the mesh, the velocities and the steps of a @p carrier's problem.
Problem at_resolution_of(const Problem &carrier, const Problem &whole);

/// The sources, inflows, initial state and detectors of one @p group of the library.
Problem problem_of_group(Problem problem, const Composition &composition, std::size_t group);

/// Throws an InputError on what the materials cannot do, or on data that an eigenvalue or an empty
/// group cannot have.
void check_group_problem(const Problem &problem, const Composition &composition,
                         const GroupSites &sites);

} // namespace MicroMacro::internal
