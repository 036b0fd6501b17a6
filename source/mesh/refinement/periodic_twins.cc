#include "mesh/refinement/refinement.h"

#include "mesh/periodic_walls.h"

namespace MicroMacro::internal {

std::vector<std::array<std::size_t, 2>> periodic_twins(const std::vector<WallMark> &marks,
                                                       const std::vector<Position> &periods,
                                                       double rounding)
{
  std::vector<BoundingBox> boxes;
  boxes.reserve(marks.size());
  for (const auto &[centre, width] : marks)
    boxes.push_back(
        BoundingBox::around(centre, periodic_tolerance(width, rounding, {centre, centre})));
  const BoxTree tree(boxes);
  std::vector<std::array<std::size_t, 2>> twins;
  for (const Position &period : periods)
    for (std::size_t k = 0; k < marks.size(); ++k)
      if (const auto twin = tree.holding(marks[k].centre - period))
        twins.push_back({k, *twin});
  return twins;
}

} // namespace MicroMacro::internal
