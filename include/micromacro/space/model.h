#pragma once

#include <micromacro/base/coefficient.h>

#include <cmath>
#include <map>
#include <optional>

namespace MicroMacro {

/// Particles that start at one place.
struct PointSource {
  /// How many start in unit time, as a function of t.
  Coefficient strength = 1.;
  /// The place. Coordinates beyond the dimension are ignored.
  std::array<double, 3> place = {};
};

/// The subsection `Model`: the data of the equation.
struct Model {
  /// The scaled mean free path ε. 0 is the diffusion limit.
  double epsilon = 1;
  /// The scattering coefficient σ(x). It must not be negative, and must be positive where ε = 0.
  Coefficient scattering = 1.;
  /// The absorption coefficient σₐ(x). Where it is negative, the medium multiplies.
  Coefficient absorption = 0.;
  /// The source S(x, v, t).
  Coefficient source = 0.;
  /// f(x, v) at t = 0. Set it to 0 for an empty medium.
  Coefficient initial_condition = default_initial_condition();
  /// Isotropic sources that are added to S. Each is a line along z in the plane, and a plane in a
  /// slab.
  std::vector<PointSource> point_sources = {};

  /// The function 1 − cos 2πx. A transient with walls or a source warns if it starts from this.
  static Coefficient default_initial_condition();
};

/// The subsection `Beam`: particles that enter a domain of two or three dimensions in one
/// direction.
struct Beam {
  /// The direction, with any length. In the plane it may have a component along z.
  std::array<double, 3> direction = {1, 0, 0};
  /// The current through a unit area of each open wall that the beam enters, as a function of the
  /// position, the boundary id and t.
  Coefficient current = 0.;
  /// Currents that each enter at one place on an open wall.
  std::vector<PointSource> pencils = {};
};

/// What happens at an end of the mesh.
enum class BoundaryKind {
  periodic,  ///< It joins the other end, which must be periodic too.
  inflow,    ///< Particles enter with a given f.
  vacuum,    ///< Nothing enters.
  reflecting ///< What leaves with v returns with −v.
};

/// One end of the mesh, or one wall.
struct BoundaryEnd {
  /// The kind of boundary condition.
  BoundaryKind kind = BoundaryKind::periodic;
  /// f(x, v, t) for the entering velocities, with v signed. Used by BoundaryKind::inflow alone.
  Coefficient inflow = 0.;
  /// The current of a collimated beam that enters, as a function of t. A vacuum or inflow wall may
  /// have one.
  Coefficient beam = 0.;
  /// The cosine between the beam and the inward normal, in (0, 1].
  double beam_cosine = 1;
  /// The share of the outgoing current that a vacuum or inflow wall returns isotropically.
  double albedo = 0;
};

/// The subsection `Boundary`.
struct Boundary {
  /// The end at the least x.
  BoundaryEnd left;
  /// The end at the greatest x.
  BoundaryEnd right;
  /// In two and three dimensions, the side of a box at the least y.
  BoundaryEnd bottom = {};
  /// The side at the greatest y.
  BoundaryEnd top = {};
  /// The side at the least z.
  BoundaryEnd back = {};
  /// The side at the greatest z.
  BoundaryEnd front = {};
  /// The walls of a mesh of any shape, by their boundary ids. If this is set, it replaces the six
  /// sides. Walls that it does not name are vacuum. A periodic wall is joined to the first other
  /// one that a translation takes it to, face by face.
  std::optional<std::map<unsigned, BoundaryEnd>> ids = std::nullopt;
};

} // namespace MicroMacro
