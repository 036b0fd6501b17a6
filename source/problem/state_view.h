#pragma once

#include <cstddef>

namespace MicroMacro::internal {

/// The sizes of a state, and the order of its unknowns in one flat array: ρ at the nodes, then g
/// with the velocity running fastest, then the beams. In two and three dimensions g is a single
/// block, whose order is that of sweep/angular_layout.h.
struct StateLayout {
  std::size_t size() const { return first_of_beams() + n_of_beams; }
  std::size_t first_of_beams() const { return n_nodes + n_points * n_velocities; }

  std::size_t micro(std::size_t point, std::size_t j) const
  {
    return n_nodes + point * n_velocities + j;
  }

  std::size_t n_nodes = 0;
  std::size_t n_points = 0;
  std::size_t n_velocities = 0;
  std::size_t n_of_beams = 0;
};

/// A step's view of a state with one array for each velocity, as PETSc's vectors are.
template <typename Scalar>
struct BlockedState {
  using Number = Scalar;

  struct Row {
    Number &operator[](std::size_t j) const { return blocks[j][point]; }

    Number *const *blocks;
    std::size_t point;
  };

  Number &g(std::size_t point, std::size_t j) const { return blocks[j][point]; }
  /// The values of g at one point, indexed by the velocity.
  Row row(std::size_t point) const { return {blocks, point}; }

  Number *rho;
  Number *const *blocks;
  Number *beams;
};

/// The view of a state in one flat array, if its g is a single block.
template <typename Number>
struct ViewOfFlatState : BlockedState<Number> {
  ViewOfFlatState(const StateLayout &layout, Number *values)
      : BlockedState<Number>{values, &block, nullptr}, block(values + layout.n_nodes)
  {
  }
  ViewOfFlatState(const ViewOfFlatState &) = delete;
  ViewOfFlatState &operator=(const ViewOfFlatState &) = delete;

  Number *const block;
};

/// Calls visit(flat index, entry) for each unknown of a @p state.
template <typename Scalar, typename Visitor>
void for_each_entry(const StateLayout &layout, const BlockedState<Scalar> &state, Visitor visit)
{
  for (std::size_t i = 0; i < layout.n_nodes; ++i)
    visit(i, state.rho[i]);
  for (std::size_t q = 0; q < layout.n_points; ++q)
    for (std::size_t j = 0; j < layout.n_velocities; ++j)
      visit(layout.micro(q, j), state.g(q, j));
  for (std::size_t k = 0; k < layout.n_of_beams; ++k)
    visit(layout.first_of_beams() + k, state.beams[k]);
}

/// A step's view of a batch of states in one flat array, in the order of the layout.
template <typename Pack>
struct FlatState {
  using Number = Pack;

  FlatState(Number *values, const StateLayout &layout)
      : rho(values), micro(values + layout.n_nodes), beams(values + layout.first_of_beams()),
        n_velocities(layout.n_velocities)
  {
  }

  Number &g(std::size_t point, std::size_t j) const { return micro[point * n_velocities + j]; }
  Number *row(std::size_t point) const { return micro + point * n_velocities; }

  Number *rho;
  Number *micro;
  Number *beams;
  std::size_t n_velocities;
};

} // namespace MicroMacro::internal
