// A DomainGrid as plain pointers, for the kernels that are compiled for each instruction set.
#pragma once

#include <cstddef>
#include <cstdint>

namespace MicroMacro::internal {

/// Upwind streaming along one axis of a hypercube, as V Λ V⁻¹. The eigenvalues with a positive
/// imaginary part come first, and their conjugates last.
struct LineModes {
  static constexpr std::size_t most_nodes = 5;
  struct Complex {
    double real;
    double imaginary;
  };

  Complex eigenvalues[most_nodes];
  /// V⁻¹, with each column divided by the weight of its node over the first weight.
  Complex to_modes[most_nodes][most_nodes];
  /// V.
  Complex to_nodes[most_nodes][most_nodes];
  double first_weight;
};

/// Whether the modes solve in a hypercube with this many nodes faster than elimination does.
constexpr bool is_solved_by_modes(std::size_t per_cell)
{
  return per_cell > 9;
}

/// The arrays of a ReferenceCell.
struct ElementArrays {
  /// For a hypercube, half the derivative along one axis, times the weight of its row. For a
  /// simplex, the weak derivatives by (r, row, column).
  const double *derivatives;
  /// For a simplex, the weak derivatives by (r, column, row), and their skew parts by (row, column,
  /// r).
  const double *transposed_derivatives;
  const double *skew_derivatives;
  const double *face_mass;
  const double *to_face_children;
  std::size_t dimension;
  std::size_t per_cell;
  std::size_t per_face;
  std::size_t n_face_children;
};

/// The arrays of a SplitFace.
struct SplitFaceArrays {
  /// The nodes of the cell that are on this face.
  const std::uint32_t *nodes;
  const double *normals;
  const double *child_normals;
  const double *correction;
};

/// The arrays of a CellShape.
struct ShapeArrays {
  const double *masses;
  const double *metric;
  const SplitFaceArrays *split_faces;
  std::uint32_t n_split_faces;
  bool is_affine;
};

/// Some consecutive cells of a DomainGrid.
struct GridArrays {
  ElementArrays element;
  std::size_t n_cells;
  const std::uint32_t *shape_of_cell;
  const ShapeArrays *shapes;
  const std::uint32_t *node_of_point;
  const std::uint32_t *orders;
};

/// A table of kernels for each kind of cell.
template <typename Kernels>
struct KernelsByCell {
  const Kernels &of(unsigned dimension, unsigned degree, bool is_simplex) const
  {
    return is_simplex ? simplices[dimension - 2][degree - 1]
                      : hypercubes[dimension - 2][degree - 1];
  }

  Kernels hypercubes[2][4];
  Kernels simplices[2][2];
};

} // namespace MicroMacro::internal
