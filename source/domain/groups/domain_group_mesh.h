#pragma once

#include "problem/group_mesh.h"

namespace MicroMacro::internal {

class Domain;

/// The mesh of a @p carrier, for transfers with Legendre moments up to this @p degree.
std::unique_ptr<GroupMesh> make_domain_group_mesh(const Domain &carrier, unsigned degree);

} // namespace MicroMacro::internal
