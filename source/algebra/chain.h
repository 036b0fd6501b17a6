#pragma once

// Linear systems on a chain of cells that meet only at faces. Each cell's interior is eliminated,
// which leaves a block-tridiagonal system on the faces, cyclic if the mesh is periodic.

#include "algebra/matrix_product.h"

#include <cstdint>

namespace MicroMacro::internal {

/// The sizes of a chain and the order of its unknowns: those of all faces come first, and then
/// those of all interiors.
struct ChainShape {
  std::size_t n_faces() const { return n_cells + (periodic ? 0 : 1); }
  std::size_t size() const { return interior(n_cells); }

  /// The first unknown of a face. Face n_cells is face 0 if the chain is periodic.
  std::size_t face(std::size_t f) const { return (f == n_faces() ? 0 : f) * per_face; }
  std::size_t interior(std::size_t cell) const
  {
    return n_faces() * per_face + cell * per_interior;
  }

  /// The index in the chain of unknown @p local of a cell's matrix, whose order is left face,
  /// interior, right face.
  std::size_t global(std::size_t cell, std::size_t local) const
  {
    if (local < per_face)
      return face(cell) + local;
    if (local < per_face + per_interior)
      return interior(cell) + local - per_face;
    return face(cell + 1) + local - per_face - per_interior;
  }

  std::size_t n_cells;
  std::size_t per_face;
  std::size_t per_interior;
  bool periodic;
};

/// The smallest rectangle of a matrix that holds all its non-zero entries.
template <typename Scalar>
struct Block {
  template <typename Number>
  void subtract_product(const Number *x, Number *y) const
  {
    internal::subtract_product(entries, x + first_column, y + first_row);
  }

  std::size_t first_row = 0;
  std::size_t first_column = 0;
  StripMatrix<Scalar> entries;
};

template <typename Scalar>
struct ChainFactors {
  struct Cell {
    StripMatrix<Scalar> interior_inverse;
    /// The rows of the left and the right face in the columns of the interior, row by row.
    std::vector<MatrixEntry<Scalar>> face_rows[2];
    /// For each face, the interior's inverse times the interior's rows in the columns of that face.
    Block<Scalar> response[2];
  };

  /// One block row of the LU factors of the system on the faces, without pivoting between faces. In
  /// a periodic chain the last face is coupled to all others.
  struct Face {
    StripMatrix<Scalar> inverse;
    Block<Scalar> from_previous;
    Block<Scalar> from_next;
    Block<Scalar> from_last;
    Block<Scalar> to_last;
  };

  /// Replaces the right-hand side @p x by the solution, by dense products for a whole batch.
  /// @p scratch must hold one face or one interior.
  template <typename Number>
  void solve(Number *x, Number *scratch) const
  {
    // A long chain outgrows the cache, and the processor cannot look past the long products to
    // fetch the next cell by itself.
    const bool looks_ahead = sizeof(Number) * shape.size() > 2'000'000;
    for (std::size_t c = 0; c < shape.n_cells; ++c) {
      if (looks_ahead && c + 2 < shape.n_cells)
        prefetch_cell(x, c + 2);
      const Cell &cell = cells[factors_of_cell[c]];
      Number *interior = x + shape.interior(c);
      multiply_in_place(cell.interior_inverse, interior, scratch);
      for (std::size_t side = 0; side < 2; ++side)
        subtract_entries(cell.face_rows[side], interior, x + shape.face(c + side));
    }
    solve_faces(x, scratch, looks_ahead);
    for (std::size_t c = shape.n_cells; c-- > 0;) {
      if (looks_ahead && c >= 2)
        prefetch_cell(x, c - 2);
      for (std::size_t side = 0; side < 2; ++side)
        cells[factors_of_cell[c]].response[side].subtract_product(x + shape.face(c + side),
                                                                  x + shape.interior(c));
    }
  }

  template <typename Number>
  void prefetch_cell(const Number *x, std::size_t c) const
  {
    prefetch(x + shape.interior(c), shape.per_interior);
    prefetch(x + shape.face(c), shape.per_face);
  }

  template <typename Number>
  void solve_faces(Number *x, Number *scratch, bool looks_ahead) const
  {
    const std::size_t last = faces.size() - 1;
    for (std::size_t f = 0; f <= last; ++f) {
      if (looks_ahead && f + 2 <= last) {
        prefetch(x + shape.face(f + 2), shape.per_face);
        for (const auto *next : {&faces[f + 2].from_previous.entries, &faces[f + 2].inverse,
                                 &faces[f + 2].to_last.entries})
          next->prefetch();
      }
      if (f > 0)
        faces[f].from_previous.subtract_product(x + shape.face(f - 1), x + shape.face(f));
      multiply_in_place(faces[f].inverse, x + shape.face(f), scratch);
      faces[f].to_last.subtract_product(x + shape.face(f), x + shape.face(last));
    }
    for (std::size_t f = last; f-- > 0;) {
      if (looks_ahead && f >= 2) {
        prefetch(x + shape.face(f - 2), shape.per_face);
        faces[f - 2].from_last.entries.prefetch();
        faces[f - 2].from_next.entries.prefetch();
      }
      faces[f].from_last.subtract_product(x + shape.face(last), x + shape.face(f));
      faces[f].from_next.subtract_product(x + shape.face(f + 1), x + shape.face(f));
    }
  }

  template <typename Number>
  static void multiply_in_place(const StripMatrix<Scalar> &matrix, Number *x, Number *scratch)
  {
    for (std::size_t i = 0, n = matrix.rows(); i < n; ++i)
      scratch[i] = x[i];
    assign_product(matrix, scratch, x);
  }

  template <typename Number>
  static void subtract_entries(const std::vector<MatrixEntry<Scalar>> &entries, const Number *x,
                               Number *y)
  {
    for (const auto *entry = entries.data(), *end = entry + entries.size(); entry != end;) {
      const std::size_t row = entry->row;
      Number sum = 0.;
      for (; entry != end && entry->row == row; ++entry)
        sum += entry->value * x[entry->column];
      y[row] -= sum;
    }
  }

  ChainShape shape;
  std::vector<Cell> cells;
  std::vector<std::uint32_t> factors_of_cell;
  std::vector<Face> faces;
};

} // namespace MicroMacro::internal
