#include "algebra/box_tree.h"

#include <unsupported/Eigen/BVH>

#include <numeric>

namespace MicroMacro::internal {

namespace {

Eigen::AlignedBox3d as_eigen_box(const BoundingBox &box)
{
  return {Eigen::Vector3d(box.low.data()), Eigen::Vector3d(box.high.data())};
}

/// The visitor of Eigen's search, which gives its functions their names.
struct BoxCollector {
  // NOLINTNEXTLINE(readability-identifier-naming)
  bool intersectVolume(const Eigen::AlignedBox3d &volume) const
  {
    return volume.intersects(wanted);
  }
  // NOLINTNEXTLINE(readability-identifier-naming)
  bool intersectObject(std::size_t index)
  {
    if (boxes[index].intersects(wanted))
      found.push_back(index);
    return false;
  }

  const std::vector<Eigen::AlignedBox3d> &boxes;
  Eigen::AlignedBox3d wanted;
  std::vector<std::size_t> found;
};

} // namespace

BoundingBox BoundingBox::around(const Position &centre, double reach)
{
  return {centre - Position{reach, reach, reach}, centre - Position{-reach, -reach, -reach}};
}

void BoundingBox::include(const Position &point)
{
  for (std::size_t k = 0; k < 3; ++k) {
    low[k] = std::min(low[k], point[k]);
    high[k] = std::max(high[k], point[k]);
  }
}

struct BoxTree::Hierarchy {
  std::vector<Eigen::AlignedBox3d> boxes;
  Eigen::KdBVH<double, 3, std::size_t> tree;
};

BoxTree::BoxTree(const std::vector<BoundingBox> &boxes)
{
  const auto made = std::make_shared<Hierarchy>();
  std::transform(boxes.begin(), boxes.end(), std::back_inserter(made->boxes), as_eigen_box);
  std::vector<std::size_t> indices(boxes.size());
  std::iota(indices.begin(), indices.end(), 0);
  made->tree.init(indices.begin(), indices.end(), made->boxes.begin(), made->boxes.end());
  hierarchy = made;
}

std::vector<std::size_t> BoxTree::meeting(const BoundingBox &box) const
{
  BoxCollector collector{hierarchy->boxes, as_eigen_box(box), {}};
  Eigen::BVIntersect(hierarchy->tree, collector);
  std::sort(collector.found.begin(), collector.found.end());
  return std::move(collector.found);
}

std::optional<std::size_t> BoxTree::holding(const Position &point) const
{
  const auto found = meeting({point, point});
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

} // namespace MicroMacro::internal
