#pragma once

// The beams in one implicit stage. Nothing scatters into them, so they are swept first:
//
//     ε u′ + μ ∂x u = −(σ r/ε + ε σₐ − ε c/2) u
//
// and what they lose by scattering, σ r u/ε², is then a source of the other velocities.

#include "algebra/matrix.h"

#include <cstdint>

namespace MicroMacro::internal {

/// The coefficients of that sweep. All indices are into the array of the stage, which holds the
/// beams after the chain.
template <typename Scalar>
struct BeamStage {
  /// Stands for the update x[row] += value x[column].
  using Transfer = MatrixEntry<Scalar>;

  /// One cell of one ray, in the order of the sweep.
  struct Cell {
    std::size_t first;
    /// The current that enters the cell from upwind.
    Transfer inflow;
    Matrix<Scalar> inverse;
  };

  /// The source of g at one point of a ray: the sum of weights × u, times the feed of each
  /// velocity.
  struct Feed {
    std::size_t first_of_ray;
    std::size_t first_of_g;
    std::size_t feed;
    std::vector<Scalar> weights;
  };

  /// Replaces the beams' right-hand side by their solution, and adds their source to the rest.
  template <typename Number>
  void solve(Number *x, Number *scratch) const
  {
    for (const Cell &cell : cells) {
      x[cell.inflow.row] += cell.inflow.value * x[cell.inflow.column];
      const std::size_t n = cell.inverse.rows;
      for (std::size_t i = 0; i < n; ++i) {
        scratch[i] = 0.;
        for (std::size_t k = 0; k < n; ++k)
          scratch[i] += cell.inverse(i, k) * x[cell.first + k];
      }
      for (std::size_t i = 0; i < n; ++i)
        x[cell.first + i] = scratch[i];
    }
    for (const Transfer &source : sources)
      x[source.row] += source.value * x[source.column];
    for (const Feed &point : points) {
      Number sum = 0.;
      for (std::size_t i = 0; i < point.weights.size(); ++i)
        sum += point.weights[i] * x[point.first_of_ray + i];
      const std::vector<Scalar> &feed = feeds[point.feed];
      for (std::size_t j = 0; j < feed.size(); ++j)
        x[point.first_of_g + j] += feed[j] * sum;
    }
  }

  /// The transpose of solve(). @p x has the weights of the equations of ρ and g in a quantity, and
  /// those of the beams' unknowns. The latter become the weights of the beams' equations.
  void solve_transposed(Scalar *x) const
  {
    for (const Feed &point : points)
      for (std::size_t j = 0; j < feeds[point.feed].size(); ++j)
        for (std::size_t i = 0; i < point.weights.size(); ++i)
          x[point.first_of_ray + i] +=
              point.weights[i] * feeds[point.feed][j] * x[point.first_of_g + j];
    for (const Transfer &source : sources)
      x[source.column] += source.value * x[source.row];
    for (auto cell = cells.rbegin(); cell != cells.rend(); ++cell) {
      const std::vector<Scalar> given(x + cell->first, x + cell->first + cell->inverse.rows);
      for (std::size_t i = 0; i < given.size(); ++i) {
        x[cell->first + i] = 0.;
        for (std::size_t k = 0; k < given.size(); ++k)
          x[cell->first + i] += cell->inverse(k, i) * given[k];
      }
      x[cell->inflow.column] += cell->inflow.value * x[cell->inflow.row];
    }
  }

  /// Adds the beams to ρ, or with a @p sign of −1 takes them out. A state holds the whole density,
  /// which is what is observed, and the stages solve for the scattered part.
  template <typename State>
  void add_to_density(const State &state, double sign) const
  {
    for (const MatrixEntry<double> &share : shares)
      state.rho[share.row] += sign * share.value * state.beams[share.column];
  }

  std::vector<Cell> cells;
  /// What the beams add to the equations of ρ, and to the current that a wall returns.
  std::vector<Transfer> sources;
  std::vector<Feed> points;
  std::vector<std::vector<Scalar>> feeds;
  /// For each unknown of the beams: its node, and its share of that node's mass.
  std::vector<MatrixEntry<double>> shares;
};

template <typename Scalar>
struct SlabMedium;

/// The beams' part of the stage matrix @p inertia M − τK. @p slots has the index in the stage's
/// array of each unknown of the layout.
template <typename Scalar>
BeamStage<Scalar> assemble_beams(const SlabMedium<Scalar> &medium, double tau, double inertia,
                                 const std::vector<std::size_t> &slots);

} // namespace MicroMacro::internal
