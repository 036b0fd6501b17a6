#include "mesh/periodic_walls.h"

#include "base/text.h"
#include "mesh/domain_grid.h"

#include <numeric>

namespace MicroMacro::internal {

double periodic_tolerance(double spacing, double rounding, const BoundingBox &extent)
{
  // Mesh generators match the two sides to about 1e-8. A tenth of the spacing keeps nodes apart.
  const double last_bits = 1e-14 * std::max(length_of(extent.low), length_of(extent.high));
  return std::clamp(3 * rounding + last_bits, 1e-4 * spacing, 0.1 * spacing);
}

PeriodicWalls::PeriodicWalls(const DomainGrid &grid,
                             const std::map<unsigned, std::vector<std::size_t>> &faces,
                             double rounding)
    : per_face(grid.per_face + 1)
{
  gather(grid, faces);
  std::vector<BoundingBox> boxes;
  for (std::size_t first = 0; first < points.size(); first += per_face) {
    BoundingBox extent;
    double spacing = HUGE_VAL;
    for (std::size_t k = first + 1; k < first + per_face; ++k) {
      extent.include(points[k]);
      for (std::size_t other = first + 1; other < k; ++other)
        spacing = std::min(spacing, length_of(points[k] - points[other]));
    }
    for (std::size_t k = first; k < first + per_face; ++k)
      boxes.push_back(
          BoundingBox::around(points[k], periodic_tolerance(spacing, rounding, extent)));
  }
  tree.emplace(boxes);

  twins.resize(points.size());
  for (auto unpaired = walls; !unpaired.empty(); unpaired.erase(unpaired.begin())) {
    const auto &[id, wall] = *unpaired.begin();
    auto other = std::next(unpaired.begin());
    while (other != unpaired.end() && !pairs_up(wall, other->second))
      ++other;
    if (other == unpaired.end())
      throw InputError("Boundary",
                       concat("the periodic wall at ",
                              position_text(points[wall.first_face * per_face], grid.dimension),
                              " has no twin: no translation takes its faces and their nodes to "
                              "those of another periodic wall"));
    unpaired.erase(other);
  }
  find_originals();
}

void PeriodicWalls::gather(const DomainGrid &grid,
                           const std::map<unsigned, std::vector<std::size_t>> &faces)
{
  for (const auto &[id, own] : faces) {
    std::vector<Position> own_points;
    std::vector<Position> own_normals;
    for (const std::size_t face : own) {
      std::vector<Position> corners;
      corners.reserve(grid.element.face_corners.size());
      for (const std::uint32_t corner : grid.element.face_corners)
        corners.push_back(grid.points[grid.point_of(face, corner)]);
      own_points.push_back(grid.centre_of_face(face));
      own_normals.push_back(normal_towards(corners, grid.middle_of(grid.cell_of(face))));
      for (std::size_t i = 0; i < grid.per_face; ++i)
        own_points.push_back(grid.points[grid.point_of(face, i)]);
    }
    Wall &wall = walls[id];
    wall.first_face = normals.size();
    const auto of_ranks = grid.team.gather_everywhere(own_normals);
    for (std::size_t rank = 0; rank < of_ranks.size(); ++rank) {
      wall.first_own_face = rank == grid.team.rank() ? normals.size() : wall.first_own_face;
      normals.insert(normals.end(), of_ranks[rank].begin(), of_ranks[rank].end());
    }
    wall.n_faces = normals.size() - wall.first_face;
    for (const auto &of_rank : grid.team.gather_everywhere(own_points))
      points.insert(points.end(), of_rank.begin(), of_rank.end());
  }
}

/// Finds the twins of the points if a translation takes one wall into the other.
bool PeriodicWalls::pairs_up(const Wall &wall, const Wall &other)
{
  if (wall.n_faces != other.n_faces)
    return false;
  Position shift{};
  for (std::size_t k = 0; k < wall.n_faces; ++k)
    shift += 1. / static_cast<double>(wall.n_faces) *
             (points[(other.first_face + k) * per_face] - points[(wall.first_face + k) * per_face]);
  for (std::size_t face = wall.first_face; face < wall.first_face + wall.n_faces; ++face) {
    std::size_t twin_face = 0;
    for (std::size_t point = face * per_face; point < (face + 1) * per_face; ++point) {
      Position image = points[point];
      image += shift;
      const auto near = tree->meeting({image, image});
      const auto twin = std::find_if(near.begin(), near.end(), [&](std::size_t k) {
        return point % per_face != 0
                   ? k % per_face != 0 && k / per_face == twin_face
                   : k % per_face == 0 && k / per_face - other.first_face < other.n_faces;
      });
      if (twin == near.end() || dot(normals[face], normals[*twin / per_face]) > 0)
        return false;
      twin_face = *twin / per_face;
      twins[twins[point] = *twin] = point;
    }
  }
  translations.push_back(shift);
  return true;
}

/// A corner has images under several translations, so the sets are joined as in Kruskal's method.
void PeriodicWalls::find_originals()
{
  originals.resize(points.size());
  std::iota(originals.begin(), originals.end(), 0);
  const auto original_of = [&](std::size_t point) {
    while (originals[point] != point)
      point = originals[point] = originals[originals[point]];
    return point;
  };
  // Along this direction no two images are level, even up to rounding.
  const Position ascent = {1, M_LN2, M_1_PI};
  for (std::size_t point = 0; point < points.size(); ++point)
    for (const std::size_t other : {twins[point], tree->holding(points[point]).value_or(point)}) {
      const std::size_t a = original_of(point);
      const std::size_t b = original_of(other);
      const bool a_is_lower = dot(ascent, points[a] - points[b]) < 0;
      originals[a_is_lower ? b : a] = a_is_lower ? a : b;
    }
  for (std::size_t point = 0; point < points.size(); ++point)
    originals[point] = original_of(point);
}

Key PeriodicWalls::key_of(unsigned id, std::size_t k, std::size_t i) const
{
  const std::size_t point = (walls.at(id).first_own_face + k) * per_face + 1 + i;
  return {0, static_cast<long long>(std::min(point, twins[point]))};
}

std::optional<PeriodicWalls::Place> PeriodicWalls::place_of(const Position &at) const
{
  const auto near = tree->meeting({at, at});
  if (near.empty())
    return std::nullopt;
  const std::size_t original = originals[near[0]];
  return Place{original, !std::binary_search(near.begin(), near.end(), original)};
}

} // namespace MicroMacro::internal
