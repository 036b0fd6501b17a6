#include "algebra/chain_solvers.h"

#include "algebra/dense.h"
#include "algebra/dual.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

template <typename Scalar>
std::vector<MatrixEntry<Scalar>> non_zero_entries(const Matrix<Scalar> &matrix)
{
  std::vector<MatrixEntry<Scalar>> entries;
  for (std::size_t i = 0; i < matrix.rows; ++i)
    for (std::size_t j = 0; j < matrix.columns; ++j)
      if (!is_zero(matrix(i, j)))
        entries.push_back({i, j, matrix(i, j)});
  return entries;
}

/// Sets tiny entries to 0. The coupling to the last face decays along the chain, and subnormal
/// numbers are slow.
template <typename Scalar>
void flush_tiny(Matrix<Scalar> &matrix)
{
  for (auto &entry : matrix.entries)
    if (std::abs(value_of(entry)) < 1e-250 && std::abs(derivative_of(entry)) < 1e-250)
      entry = 0.;
}

template <typename Scalar>
Block<Scalar> trimmed(const Matrix<Scalar> &matrix)
{
  std::size_t top = matrix.rows;
  std::size_t bottom = 0;
  std::size_t left = matrix.columns;
  std::size_t right = 0;
  for (std::size_t i = 0; i < matrix.rows; ++i)
    for (std::size_t j = 0; j < matrix.columns; ++j)
      if (!is_zero(matrix(i, j))) {
        top = std::min(top, i);
        bottom = i + 1;
        left = std::min(left, j);
        right = std::max(right, j + 1);
      }
  if (bottom == 0)
    return {};
  return {top, left, StripMatrix(matrix.block(top, bottom - top, left, right - left))};
}

template <typename Scalar>
class ChainFactorization {
public:
  explicit ChainFactorization(const ChainSystem<Scalar> &system)
      : system(system), m(system.shape.per_face), n(system.shape.per_interior),
        last(system.shape.n_faces() - 1), zero(m, m), last_diagonal(zero)
  {
    factors.shape = system.shape;
    factors.faces.resize(last + 1);
  }

  /// Factors in one pass from left to right, holding the blocks of two faces at a time.
  ChainFactors<Scalar> run()
  {
    const ChainShape &shape = system.shape;
    Row row{zero, zero, zero};
    if (shape.periodic) {
      // The last cell joins the last face to face 0, so the elimination needs it first.
      const auto joint = condense(last, true);
      closing_cell = factors.cells.size() - 1;
      last_diagonal.add(1, joint[0][0]);
      row = {joint[1][1], joint[1][0], joint[0][1]};
    }
    for (std::size_t f = 0; f < last; ++f) {
      row = eliminate(f, row, condense(f, f == 0 || !system.repeats_previous(f)));
      factors.factors_of_cell.push_back(static_cast<std::uint32_t>(factors.cells.size() - 1));
    }
    if (shape.periodic)
      factors.factors_of_cell.push_back(static_cast<std::uint32_t>(closing_cell));
    for (const auto *part : {&row.diagonal, &row.from_last, &row.to_last})
      last_diagonal.add(1, *part);
    factors.faces[last].inverse = StripMatrix(invert(last_diagonal, system.petsc));
    return std::move(factors);
  }

private:
  /// The Schur complement of a cell: the coupling between its two faces once its interior is
  /// eliminated.
  using Condensed = std::array<std::array<Matrix<Scalar>, 2>, 2>;

  /// A face's diagonal block, and its blocks in the column and in the row of the last face.
  struct Row {
    Matrix<Scalar> diagonal;
    Matrix<Scalar> from_last;
    Matrix<Scalar> to_last;
  };

  const Condensed &condense(std::size_t cell, bool is_new)
  {
    if (!is_new)
      return condensed;
    const auto matrix = system.cell_matrix(cell);
    auto &stored = factors.cells.emplace_back();
    const auto inverse = invert(matrix.block(m, n, m, n), system.petsc);
    stored.interior_inverse = StripMatrix(inverse);
    for (std::size_t b = 0; b < 2; ++b) {
      const auto response = product(inverse, matrix.block(m, n, b * (m + n), m));
      stored.response[b] = trimmed(response);
      stored.face_rows[b] = non_zero_entries(matrix.block(b * (m + n), m, m, n));
      for (std::size_t a = 0; a < 2; ++a) {
        condensed[a][b] = matrix.block(a * (m + n), m, b * (m + n), m);
        condensed[a][b].add(-1, product(matrix.block(a * (m + n), m, m, n), response));
      }
    }
    return condensed;
  }

  /// Eliminates face f, with the cell on its right, and gives the row of the next face.
  Row eliminate(std::size_t f, Row row, const Condensed &cell)
  {
    auto &face = factors.faces[f];
    row.diagonal.add(1, cell[0][0]);
    // Making PETSc's objects for each face would take longer than all the rest.
    const auto inverse = invert(row.diagonal, system.petsc, 0);
    const auto from_next = product(inverse, cell[0][1]);
    // Only a periodic chain couples its last face to the others.
    const auto to_border = [&](const Matrix<Scalar> &a, const Matrix<Scalar> &b) {
      return system.shape.periodic ? product(a, b) : zero;
    };
    auto from_last = to_border(inverse, row.from_last);
    flush_tiny(from_last);
    flush_tiny(row.to_last);
    face.inverse = StripMatrix(inverse);
    face.from_next = trimmed(from_next);
    face.from_last = trimmed(from_last);
    face.to_last = trimmed(row.to_last);
    factors.faces[f + 1].from_previous = trimmed(cell[1][0]);

    Row next{cell[1][1], zero, zero};
    next.diagonal.add(-1, product(cell[1][0], from_next));
    next.from_last.add(-1, to_border(cell[1][0], from_last));
    next.to_last.add(-1, to_border(row.to_last, from_next));
    last_diagonal.add(-1, to_border(row.to_last, from_last));
    return next;
  }

  const ChainSystem<Scalar> &system;
  const std::size_t m;
  const std::size_t n;
  const std::size_t last;
  const Matrix<Scalar> zero;
  Matrix<Scalar> last_diagonal;
  Condensed condensed;
  std::size_t closing_cell = 0;
  ChainFactors<Scalar> factors;
};

} // namespace

template <typename Scalar>
ChainFactors<Scalar> factor_chain(const ChainSystem<Scalar> &system)
{
  return ChainFactorization<Scalar>(system).run();
}

template ChainFactors<double> factor_chain(const ChainSystem<double> &);
template ChainFactors<Dual> factor_chain(const ChainSystem<Dual> &);

ChainKsp::ChainKsp(const ChainSystem<double> &system) : diagonal(system.shape.size())
{
  std::vector<MatrixEntry<double>> entries;
  for (std::size_t cell = 0; cell < system.shape.n_cells; ++cell)
    for (const auto &[row, column, value] : non_zero_entries(system.cell_matrix(cell)))
      entries.push_back({system.shape.global(cell, row), system.shape.global(cell, column), value});
  // With a unit diagonal, a residual weighs all equations alike.
  for (const auto &entry : entries)
    diagonal[entry.row] += entry.row == entry.column ? entry.value : 0;
  for (auto &entry : entries)
    entry.value /= diagonal[entry.row];
  solver = std::make_unique<LinearSolver>(diagonal.size(), entries, system.petsc);
}

void ChainKsp::solve(double *x, double * /*scratch*/) const
{
  for (std::size_t k = 0; k < diagonal.size(); ++k)
    x[k] /= diagonal[k];
  solver->solve(x, x);
}

} // namespace MicroMacro::internal
