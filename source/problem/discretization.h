#pragma once

#include "problem/adjoint.h"
#include "problem/equation.h"
#include "problem/mesh_description.h"
#include "problem/observer.h"

namespace MicroMacro::internal {

class GroupMesh;

/// A problem that is discrete in space and velocity: an Equation, with the Space that it is on and
/// the two objects that turn its states into results. The steps, the error estimates, the ensembles
/// and the writers know no more of a slab or a domain than this.
///
/// If the mesh is shared, this is one rank's part of it, and all ranks of the team make each call.
class Discretization : public Equation {
public:
  virtual const Space &space() const = 0;
  virtual const Observer &observer() const = 0;
  virtual const MeshDescription &description() const = 0;

  /// The adjoint problems of a steady @p state, which must outlive the result.
  virtual std::unique_ptr<Adjoint> make_adjoint(const BlockedState<double> &state) const = 0;

  /// The mesh for energy groups whose transfers have Legendre moments up to this @p degree. Null if
  /// this discretization has groups itself.
  virtual std::unique_ptr<GroupMesh> mesh_for_groups(unsigned degree) const = 0;
  /// The slab or the domain whose mesh and directions this is on.
  virtual const Discretization &carrier() const { return *this; }

  /// Short forms of the two calls that nearly all users need.
  const Communicator &team() const { return space().team(); }
  const StateLayout &layout() const { return space().layout(); }
};

} // namespace MicroMacro::internal
