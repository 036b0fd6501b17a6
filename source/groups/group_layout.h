#pragma once

#include "problem/state_view.h"

#include <vector>

namespace MicroMacro::internal {

/// The order of a state with groups. Its ρ has all groups of the library, one after another. Its
/// one block of g has the other unknowns of each group that is not empty, then the precursors, and
/// last a few single numbers.
struct GroupLayout {
  /// Those numbers: the time that the state is at, and its eigenvalues.
  enum Single : std::size_t { time, k, alpha, n_singles };

  std::size_t n_nodes() const { return of_groups[0].n_nodes; }
  /// Where the unknowns of a group begin in the block. That of groups.size() is the precursors'.
  std::size_t first_of(std::size_t g) const
  {
    std::size_t first = 0;
    for (std::size_t before = 0; before < g; ++before)
      first += of_groups[before].size() - n_nodes();
    return first;
  }
  std::size_t first_precursor() const { return first_of(groups.size()); }
  std::size_t first_single() const { return first_precursor() + n_precursor_values; }
  StateLayout whole() const
  {
    return {n_library_groups * n_nodes(), first_single() + n_singles, 1};
  }

  std::size_t n_library_groups = 0;
  /// For each group that is not empty, its index in the library, and the layout of its own state.
  std::vector<std::size_t> groups;
  std::vector<StateLayout> of_groups;
  std::size_t n_precursor_values = 0;
};

/// The parts of one state with groups.
class GroupViews {
public:
  /// The views of the density @p rho and of the @p block of g. If those are null, so are all parts.
  GroupViews(const GroupLayout &layout, double *rho, double *block) : blocks(layout.groups.size())
  {
    const auto at = [](double *values, std::size_t offset) {
      return values != nullptr ? values + offset : nullptr;
    };
    std::size_t next = 0;
    for (std::size_t g = 0; g < blocks.size(); ++g) {
      const StateLayout &own = layout.of_groups[g];
      for (std::size_t j = 0; j < own.n_velocities; ++j, next += own.n_points)
        blocks[g].push_back(at(block, next));
      of_groups.push_back(
          {at(rho, layout.groups[g] * own.n_nodes), blocks[g].data(), at(block, next)});
      next += own.n_of_beams;
    }
    precursors = at(block, next);
    singles = at(block, next + layout.n_precursor_values);
  }
  GroupViews(const GroupViews &) = delete;
  GroupViews &operator=(const GroupViews &) = delete;

  std::vector<BlockedState<double>> of_groups;
  double *precursors;
  double *singles;

private:
  std::vector<std::vector<double *>> blocks;
};

} // namespace MicroMacro::internal
