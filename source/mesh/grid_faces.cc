// Finds what lies behind each face: a wall, a cell of this rank, or a cell of another rank.

#include "mesh/domain_grid.h"

#include "base/text.h"
#include "machine/keys.h"
#include "mesh/sides.h"

#include <micromacro/base/error.h>

namespace MicroMacro::internal {

namespace {

std::string key_of(const BoundaryEnd &condition)
{
  return condition.kind == BoundaryKind::periodic     ? "Boundary"
         : condition.kind == BoundaryKind::inflow     ? "Boundary/Inflow ids"
         : condition.kind == BoundaryKind::reflecting ? "Boundary/Reflecting ids"
                                                      : "Boundary/Albedo ids";
}

class FaceConnector {
public:
  FaceConnector(DomainGrid &grid, const MeshCells &cells, const Boundary &boundary)
      : grid(grid), cells(cells), boundary(boundary)
  {
  }

  void connect()
  {
    grid.faces.resize(cells.faces.size());
    std::vector<std::uint32_t> in_place(grid.per_face);
    std::iota(in_place.begin(), in_place.end(), 0);
    number_of(in_place);
    std::map<unsigned, std::vector<std::size_t>> faces_of_wall;
    for (std::size_t face = 0; face < cells.faces.size(); ++face)
      if (const auto [kind, number] = cells.faces[face]; kind == MeshCells::Face::inner)
        join_inner(face, number);
      else if (kind == MeshCells::Face::remote)
        offer_remote(face);
      else if (kind == MeshCells::Face::split)
        add_children(face);
      else
        faces_of_wall[boundary.ids ? number : side_of(face)].push_back(face);

    index_children();

    std::vector<unsigned> own_ids;
    own_ids.reserve(faces_of_wall.size());
    for (const auto &wall : faces_of_wall)
      own_ids.push_back(wall.first);
    for (const auto &of_rank : grid.team.gather_everywhere(own_ids))
      for (const unsigned id : of_rank)
        faces_of_wall[id];
    require_named_walls(faces_of_wall);
    for (const auto &[id, faces] : faces_of_wall)
      add_wall(id, faces);
    offer_periodic_walls();
    join_offered();
  }

private:
  /// One side's view of a node of a face.
  struct Side {
    unsigned rank;
    std::uint32_t face;
    std::uint32_t node;
  };
  /// The two sides of a node of a face. Both are this side until the other is found.
  using Sides = std::array<Side, 2>;

  void add_children(std::size_t face)
  {
    grid.faces[face].is_split = true;
    grid.faces[face].rank = grid.team.rank();
    const auto cell = static_cast<std::uint32_t>(face / grid.n_faces);
    auto &children = grid.child_faces;
    const auto split_face = static_cast<std::uint8_t>(
        !children.empty() && children.back().cell == cell ? children.back().split_face + 1 : 0);
    for (std::size_t child = 0; child < grid.element.n_face_children(); ++child) {
      children.push_back({cell, split_face, static_cast<std::uint8_t>(child)});
      grid.faces.emplace_back();
      offer_remote(grid.faces.size() - 1);
    }
  }

  void index_children()
  {
    if (grid.child_faces.empty())
      return;
    auto &first = grid.first_child_face;
    first.resize(grid.n_cells() + 1);
    first[0] = grid.n_whole_faces();
    for (const DomainGrid::ChildFace &child : grid.child_faces)
      ++first[child.cell + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
  }

  void require_named_walls(const std::map<unsigned, std::vector<std::size_t>> &walls) const
  {
    std::vector<std::string> known;
    known.reserve(walls.size());
    for (const auto &wall : walls)
      known.push_back(std::to_string(wall.first));
    for (const auto &[id, condition] : boundary.ids.value_or(std::map<unsigned, BoundaryEnd>()))
      if (walls.count(id) == 0)
        throw InputError(key_of(condition), concat("the mesh has no wall with the id ", id,
                                                   "; it has ", join(known, ", ")));
  }

  void add_wall(unsigned id, const std::vector<std::size_t> &faces)
  {
    const BoundaryEnd condition = !boundary.ids ? boundary.*sides[id]
                                  : boundary.ids->count(id) != 0
                                      ? boundary.ids->at(id)
                                      : BoundaryEnd{BoundaryKind::vacuum};
    if (condition.kind == BoundaryKind::periodic) {
      if (boundary.ids)
        faces_of_periodic_wall[id] = faces;
      else
        for (const std::size_t face : faces)
          offer_periodic(face);
      return;
    }
    for (const std::size_t face : faces) {
      grid.faces[face].rank = grid.team.rank();
      grid.faces[face].wall = static_cast<int>(grid.walls.size());
    }
    grid.walls.push_back(
        boundary.ids ? DomainGrid::Wall{id, std::to_string(id), key_of(condition), condition}
                     : DomainGrid::Wall{id, lowercase(side_names[id]),
                                        concat("Boundary/", side_names[id]), condition});
  }

  unsigned side_of(std::size_t face) const
  {
    const Position centre = grid.centre_of_face(face);
    for (unsigned side = 0; side < 2 * grid.dimension; ++side)
      if (const Span &span = grid.extent[side / 2];
          std::abs(centre[side / 2] - (side % 2 == 0 ? span.low : span.high)) <
          3e-3 * span.width() / grid.rounding_steps +
              1e-14 * std::abs(side % 2 == 0 ? span.low : span.high))
        return side;
    throw InputError("Boundary", "the mesh is no box, so give its walls by their boundary ids");
  }

  std::uint8_t number_of(const std::vector<std::uint32_t> &order)
  {
    const auto [entry, is_new] = order_numbers.try_emplace(order, order_numbers.size());
    if (is_new)
      grid.orders.insert(grid.orders.end(), order.begin(), order.end());
    return entry->second;
  }

  long long dof_of(std::size_t face, std::size_t i) const
  {
    const std::size_t n_whole = grid.n_whole_faces();
    return static_cast<long long>(face < n_whole
                                      ? cells.dofs[grid.point_of(face, i)]
                                      : cells.child_dofs[(face - n_whole) * grid.per_face + i]);
  }

  void join_inner(std::size_t face, std::uint32_t other)
  {
    std::vector<long long> of_other(grid.per_face);
    for (std::size_t i = 0; i < grid.per_face; ++i)
      of_other[i] = dof_of(other, i);
    std::vector<std::uint32_t> order(grid.per_face);
    for (std::size_t i = 0; i < grid.per_face; ++i)
      order[i] =
          std::find(of_other.begin(), of_other.end() - 1, dof_of(face, i)) - of_other.begin();
    grid.faces[face] = {other, grid.team.rank(), false, false, number_of(order)};
  }

  void offer(std::size_t face, std::size_t i, const Key &key)
  {
    const Side side{grid.team.rank(), static_cast<std::uint32_t>(face),
                    static_cast<std::uint32_t>(i)};
    keys.push_back(key);
    offers.push_back({side, side});
  }

  /// Lists a face whose neighbour is not known yet. Both sides identify it by the three least
  /// degrees of freedom at its corners.
  void offer_remote(std::size_t face)
  {
    std::vector<long long> corners;
    for (const std::uint32_t corner : grid.element.face_corners)
      corners.push_back(dof_of(face, corner));
    std::sort(corners.begin(), corners.end());
    corners.resize(3);
    for (std::size_t i = 0; i < grid.per_face; ++i)
      offer(face, i, {-1, corners[0], corners[1], corners[2], dof_of(face, i)});
  }

  void offer_periodic(std::size_t face)
  {
    const unsigned axis = side_of(face) / 2;
    const auto centre = rounded_place(grid, grid.centre_of_face(face));
    for (std::size_t i = 0; i < grid.per_face; ++i) {
      const auto place = rounded_place(grid, grid.points[grid.point_of(face, i)]);
      offer(face, i,
            {axis, centre[(axis + 1) % 3], centre[(axis + 2) % 3], place[(axis + 1) % 3],
             place[(axis + 2) % 3]});
    }
    grid.is_periodic[axis] = true;
  }

  void offer_periodic_walls()
  {
    if (faces_of_periodic_wall.empty())
      return;
    const PeriodicWalls &walls =
        grid.periodic_walls.emplace(grid, faces_of_periodic_wall, cells.rounding);
    for (const auto &[id, faces] : faces_of_periodic_wall)
      for (std::size_t k = 0; k < faces.size(); ++k)
        for (std::size_t i = 0; i < grid.per_face; ++i)
          offer(faces[k], i, walls.key_of(id, k, i));
  }

  void join_offered()
  {
    for (bool &is_periodic : grid.is_periodic)
      is_periodic = grid.team.any(is_periodic);
    const auto pairs = combined_by_key(grid.team, keys, offers, [](const Sides &a, const Sides &b) {
      return Sides{a[0], b[0]};
    });
    std::vector<std::uint32_t> order(grid.per_face);
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      const Side &own = offers[k][0];
      const auto is_own = [&](const Side &side) {
        return side.rank == own.rank && side.face == own.face;
      };
      const Side &other = pairs[k][is_own(pairs[k][0]) ? 1 : 0];
      if (is_own(other) && keys[k][0] < 0)
        throw InputError("Mesh", cell_at(grid.middle_of(grid.cell_of(own.face)), grid.dimension) +
                                     " has a face that fits none of its neighbour's");
      if (is_own(other))
        throw InputError(
            concat("Boundary/", side_names[side_of(own.face)]),
            "this side is periodic, but its faces do not match those of the opposite one");
      order[own.node] = other.node;
      if (own.node + 1 == grid.per_face)
        grid.faces[own.face] = {other.face, other.rank, keys[k][0] >= 0, false, number_of(order)};
    }
  }

  DomainGrid &grid;
  const MeshCells &cells;
  const Boundary &boundary;
  std::map<std::vector<std::uint32_t>, std::uint8_t> order_numbers;
  std::map<unsigned, std::vector<std::size_t>> faces_of_periodic_wall;
  /// The key and the sides of each node of the periodic and the remote faces.
  std::vector<Key> keys;
  std::vector<Sides> offers;
};

} // namespace

void connect_faces(DomainGrid &grid, const MeshCells &cells, const Boundary &boundary)
{
  FaceConnector(grid, cells, boundary).connect();
}

} // namespace MicroMacro::internal
