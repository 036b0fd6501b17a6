#pragma once

#include "problem/group_mesh.h"

namespace MicroMacro::internal {

class Slab;

/// The mesh of a @p carrier, for transfers with Legendre moments up to this @p degree.
std::unique_ptr<GroupMesh> make_slab_group_mesh(const Slab &carrier, unsigned degree);

} // namespace MicroMacro::internal
