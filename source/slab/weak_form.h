#pragma once

// The equation in space, M y′ = K y + b(t): see doc/method.md.

#include "problem/state_view.h"
#include "slab/medium.h"

namespace MicroMacro::internal {

/// The unknowns of one cell: those of its left face, its interior and its right face, in turn.
///
/// A face holds the upwind trace of g for each velocity, with ρ between the negative velocities
/// and the others. Cells meet through faces alone, and each touches one contiguous half of a face.
struct CellUnknowns {
  std::size_t per_face() const { return n_velocities + 1; }
  std::size_t per_interior() const { return degree * n_velocities + degree - 1; }
  std::size_t size() const { return 2 * per_face() + per_interior(); }
  std::size_t face(std::size_t side) const { return side * (per_face() + per_interior()); }

  std::size_t trace(std::size_t side, std::size_t j) const
  {
    return face(side) + j + (j < n_velocities / 2 ? 0 : 1);
  }

  std::size_t g(std::size_t q, std::size_t j) const { return per_face() + q * n_velocities + j; }

  std::size_t rho(std::size_t i) const
  {
    return i % degree == 0 ? face(i / degree) + n_velocities / 2 : g(degree, 0) + i - 1;
  }

  std::size_t degree;
  std::size_t n_velocities;
};

/// One cell's part of the stage matrix @p inertia M − τK, with the rows that define the traces of
/// g.
template <typename Scalar>
Matrix<Scalar> assemble_cell(const SlabMedium<Scalar> &medium, std::size_t cell, double tau,
                             double inertia = 1);

/// The diagonal of the mass matrix M, in the order of the layout.
template <typename Scalar>
std::vector<Scalar> assemble_mass(const SlabMedium<Scalar> &medium);

/// The load b in the order of the layout, from @p values in the order of DataSampler::loads().
template <typename Scalar>
std::vector<Scalar> assemble_load(const SlabMedium<Scalar> &medium, const Scalar *values);

/// The entries of b for a unit current that enters isotropically through an open wall.
template <typename Scalar>
std::vector<std::pair<std::size_t, Scalar>>
assemble_diffuse_inflow(const SlabMedium<Scalar> &medium, std::size_t side);

} // namespace MicroMacro::internal
