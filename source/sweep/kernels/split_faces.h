// What the faces between a coarse cell and finer ones add to a sweep.
//
// I interpolates from the coarse face to the nodes of its children. The coarse cell writes the
// trace I g for each child, and reads Iᵀ |v·n| trace. So the fine cells need not know that they
// hang.
#pragma once

#include "sweep/kernels/bundle.h"
#include "sweep/kernels/sweep_kernels.h"

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

template <typename Value>
Value inflow_weight(const double *normal, const Value *v, std::size_t dimension)
{
  Value sum = normal[0] * v[0];
  for (std::size_t k = 1; k < dimension; ++k)
    sum += normal[k] * v[k];
  return negative_part(sum);
}

/// Changes a cell's A for the direction @p v, from whole faces to split ones. An entry of the
/// matrix is at @p matrix[row * row_step + column * column_step].
[[gnu::noinline]] inline void split_matrix(const ElementArrays &element, const ShapeArrays &shape,
                                           const double *v, double *matrix, std::size_t row_step,
                                           std::size_t column_step)
{
  // A face of a hexahedron of degree 4 has the most nodes.
  constexpr std::size_t most_nodes = 25;
  const std::size_t n = element.per_face;
  const std::size_t dim = element.dimension;
  for (std::size_t s = 0; s < shape.n_split_faces; ++s) {
    const SplitFaceArrays &face = shape.split_faces[s];
    double block[most_nodes * most_nodes];
    for (std::size_t k = 0; k < dim; ++k)
      for (std::size_t entry = 0; entry < n * n; ++entry)
        block[entry] = (k == 0 ? 0 : block[entry]) + v[k] * face.correction[k * n * n + entry];
    for (std::size_t fine = 0; fine < element.n_face_children * n; ++fine) {
      const double weight = inflow_weight(face.child_normals + fine * dim, v, dim);
      const double *row = element.to_face_children + fine * n;
      for (std::size_t i = 0; i < n && weight > 0; ++i)
        for (std::size_t j = 0; j < n && row[i] != 0; ++j)
          block[i * n + j] += row[i] * weight * row[j];
    }
    for (std::size_t i = 0; i < n; ++i) {
      block[i * n + i] -= inflow_weight(face.normals + i * dim, v, dim);
      for (std::size_t j = 0; j < n; ++j)
        matrix[face.nodes[i] * row_step + face.nodes[j] * column_step] += block[i * n + j];
    }
  }
}

/// The traces of one bundle on the child faces of a cell.
template <typename Value>
struct ChildTraces {
  /// Adds the inflow through the child faces to the right-hand side.
  [[gnu::noinline]] void add_inflows(const Value *v, Value *result) const
  {
    const std::size_t n = grid.element.per_face;
    const std::size_t dim = grid.element.dimension;
    for_each_child([&](const SplitFaceArrays &face, std::size_t child, const FaceSlots &slot) {
      for (std::size_t m = 0; m < n && slot.incoming != FaceSlots::none; ++m) {
        const Value inflow = inflow_weight(face.child_normals + (child * n + m) * dim, v, dim) *
                             traces[slot.incoming * slot_size + m];
        for (std::size_t i = 0; i < n; ++i)
          result[face.nodes[i]] += grid.element.to_face_children[(child * n + m) * n + i] * inflow;
      }
    });
  }

  [[gnu::noinline]] void store_outflows(double epsilon, const Value *g) const
  {
    const std::size_t n = grid.element.per_face;
    for_each_child([&](const SplitFaceArrays &face, std::size_t child, const FaceSlots &slot) {
      for (std::size_t m = 0; m < n && slot.outgoing != FaceSlots::none; ++m) {
        Value sum = 0.;
        for (std::size_t i = 0; i < n; ++i)
          sum += grid.element.to_face_children[(child * n + m) * n + i] * g[face.nodes[i]];
        traces[slot.outgoing / FaceSlots::n_orders * slot_size +
               grid.orders[slot.outgoing % FaceSlots::n_orders * n + m]] = epsilon * sum;
      }
    });
  }

  template <typename Visit>
  void for_each_child(const Visit &visit) const
  {
    const std::size_t n_children = grid.element.n_face_children;
    for (std::size_t s = 0; s < shape.n_split_faces; ++s)
      for (std::size_t child = 0; child < n_children; ++child)
        visit(shape.split_faces[s], child, slots[s * n_children + child]);
  }

  const GridArrays &grid;
  const ShapeArrays &shape;
  const FaceSlots *slots;
  /// The bundle's trace in slot 0, and the distance between two slots.
  Value *traces;
  std::size_t slot_size;
};

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
