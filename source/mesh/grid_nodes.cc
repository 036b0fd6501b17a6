// Numbers the cells and nodes, and finds the owner and the position of each node. Only the owners
// depend on the partition, so that noise, results and checkpoints do not.

#include "mesh/domain_grid.h"

#include "machine/keys.h"

#include <climits>
#include <unordered_map>
#include <utility>

namespace MicroMacro::internal {

namespace {

/// A degree of freedom, as seen by the first cell that has it.
struct Dof {
  /// The global number of that cell's point.
  long long id;
  unsigned owner;
  bool is_image;
  Position at;
  bool hangs = false;
};

Dof first_of(const Dof &a, const Dof &b)
{
  return std::pair(a.is_image, a.id) < std::pair(b.is_image, b.id) ? a : b;
}

class NodeNumberer {
public:
  explicit NodeNumberer(DomainGrid &grid) : grid(grid), team(grid.team) {}

  void number_cells() const
  {
    std::vector<Key> keys;
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
      const auto middle = rounded_place(grid, grid.middle_of(cell));
      keys.push_back(
          {middle[2], middle[1], middle[0], team.rank(), static_cast<long long>(keys.size())});
    }
    Numbering &cells = grid.cell_numbers;
    cells.numbers = places_in_order(team, keys);
    cells.own = ascending_order(cells.numbers);
    cells.count = static_cast<std::uint64_t>(team.sum(grid.n_cells()));
  }

  /// Finds the distinct degrees of freedom of this rank's cells. Until list_images() has run,
  /// dof_of_point indexes `dofs`.
  void find_dofs(const MeshCells &cells)
  {
    grid.dof_of_point.resize(grid.points.size());
    for (const std::size_t point : ascending_order(cells.dofs)) {
      const std::uint64_t number =
          grid.cell_numbers.numbers[point / grid.per_cell] * grid.per_cell + point % grid.per_cell;
      const auto id = static_cast<long long>(number);
      const bool is_new = names.empty() || names.back() != cells.dofs[point];
      if (is_new) {
        names.push_back(cells.dofs[point]);
        dofs.emplace_back();
      }
      if (is_new || id < dofs.back().id)
        dofs.back() = {id, team.rank(), false, grid.points[point]};
      grid.dof_of_point[point] = dofs.size() - 1;
    }
    for (Dof &dof : dofs)
      dof.is_image = is_image(dof.at);
    n_in_cells = dofs.size();
  }

  /// Adds the masters of hanging nodes that only the cells of other ranks have.
  void add_remote_masters(const MeshCells &cells)
  {
    for (const auto *constraints : {&cells.constraints, &cells.corner_constraints})
      for (const MeshCells::Constraint &constraint : *constraints) {
        dofs[index_of(constraint.dof)].hangs = true;
        for (const auto &master : constraint.masters)
          if (!std::binary_search(names.begin(), names.begin() + n_in_cells, master.first) &&
              remote_masters.emplace(master.first, dofs.size()).second) {
            names.push_back(master.first);
            // Any rank that has it in a cell comes first.
            dofs.push_back({LLONG_MAX, team.rank(), true, {}});
          }
      }
  }

  /// Finds the owner of each degree of freedom, and the originals of the periodic images.
  void share_dofs(const MeshCells &cells)
  {
    std::vector<bool> is_on_rim(n_in_cells);
    is_on_rim.resize(dofs.size(), true);
    for (std::size_t face = 0; face < cells.faces.size(); ++face)
      for (std::size_t i = 0; i < grid.per_face && cells.faces[face].kind != MeshCells::Face::inner;
           ++i)
        is_on_rim[grid.dof_of_point[grid.point_of(face, i)]] = true;
    if (team.size() > 1)
      agree_on(dofs, [&](std::size_t k) {
        return is_on_rim[k] ? std::optional(Key{static_cast<long long>(names[k])}) : std::nullopt;
      });
    originals = dofs;
    agree_on(originals, [&](std::size_t k) -> std::optional<Key> {
      if (grid.periodic_walls) {
        const auto place = grid.periodic_walls->place_of(dofs[k].at);
        return place ? std::optional(Key{static_cast<long long>(place->set), dofs[k].hangs ? 1 : 0})
                     : std::nullopt;
      }
      const auto place = rounded_place(grid, dofs[k].at, true);
      for (std::size_t axis = 0; axis < grid.dimension; ++axis)
        if (grid.is_periodic[axis] && place[axis] == 0)
          return Key{place[0], place[1], place[2], dofs[k].hangs ? 1 : 0};
      return std::nullopt;
    });
  }

  void list_nodes()
  {
    std::vector<Key> keys;
    keys.reserve(originals.size());
    for (const Dof &node : originals)
      keys.push_back(key_of(node));
    node_of.resize(dofs.size());
    std::vector<Key> own_keys;
    std::vector<long long> copied_ids;
    std::unordered_map<long long, std::uint32_t> own_by_id;
    long long last_id = -1;
    for (const std::size_t k : ascending_order(keys)) {
      const Dof &node = originals[k];
      if (std::exchange(last_id, node.id) != node.id) {
        grid.nodes.push_back(node.at);
        if (node.owner != team.rank()) {
          grid.halo.owners.push_back(node.owner);
          copied_ids.push_back(node.id);
        } else {
          own_keys.push_back(keys[k]);
          if (team.size() > 1)
            own_by_id[node.id] = grid.nodes.size() - 1;
        }
      }
      node_of[k] = grid.nodes.size() - 1;
    }
    Halo &halo = grid.halo;
    halo.n_own = own_keys.size();
    halo.routes = Routes(team, halo.owners);
    for (const long long id : halo.routes.send(copied_ids))
      halo.copied.push_back(own_by_id.at(id));

    const auto places = places_in_order(team, own_keys);
    std::vector<double> numbers(places.begin(), places.end());
    numbers.resize(grid.nodes.size());
    halo.fill(numbers.data());
    grid.node_numbers.numbers.assign(numbers.begin(), numbers.end());
    grid.node_numbers.own = ascending_order(places);
    grid.node_numbers.count = static_cast<std::uint64_t>(team.sum(halo.n_own));
  }

  void list_images()
  {
    std::vector<std::pair<Key, std::size_t>> images;
    for (std::size_t k = 0; k < dofs.size(); ++k)
      if (dofs[k].is_image)
        images.emplace_back(key_of(dofs[k]), k);
    std::sort(images.begin(), images.end());
    Numbering &all = grid.dof_numbers = grid.node_numbers;
    grid.node_of_dof.resize(grid.nodes.size());
    std::iota(grid.node_of_dof.begin(), grid.node_of_dof.end(), 0);
    std::vector<std::uint32_t> final_index = node_of;
    std::vector<Key> own_keys;
    std::vector<Key> ids;
    for (const auto &[key, k] : images) {
      final_index[k] = grid.node_of_dof.size();
      if (dofs[k].owner == team.rank()) {
        all.own.push_back(final_index[k]);
        own_keys.push_back(key);
      }
      grid.node_of_dof.push_back(node_of[k]);
      ids.push_back({dofs[k].id});
    }
    auto numbers = places_in_order(team, own_keys);
    numbers.resize(images.size());
    for (const std::uint64_t number : combined_by_key(team, ids, numbers, std::plus<>()))
      all.numbers.push_back(grid.node_numbers.count + number);
    all.count += static_cast<std::uint64_t>(team.sum(own_keys.size()));

    grid.node_of_point.reserve(grid.dof_of_point.size());
    for (std::uint32_t &dof : grid.dof_of_point) {
      grid.node_of_point.push_back(node_of[dof]);
      dof = final_index[dof];
    }
  }

  HangingNodes hanging_nodes(const std::vector<MeshCells::Constraint> &constraints) const
  {
    HangingNodes hanging;
    for (const MeshCells::Constraint &constraint : constraints) {
      NodeWeights masters;
      for (const auto &[master, weight] : constraint.masters)
        masters.terms.emplace_back(node_of[index_of(master)], weight);
      hanging.add(node_of[index_of(constraint.dof)], std::move(masters), grid.nodes.size());
    }
    return hanging;
  }

private:
  bool is_image(const Position &at) const
  {
    if (!grid.periodic_walls)
      return rounded_place(grid, at) != rounded_place(grid, at, true);
    const auto place = grid.periodic_walls->place_of(at);
    return place && place->is_image;
  }

  std::size_t index_of(std::uint64_t name) const
  {
    if (const auto found = remote_masters.find(name); found != remote_masters.end())
      return found->second;
    return std::lower_bound(names.begin(), names.begin() + n_in_cells, name) - names.begin();
  }

  /// A key that sorts this rank's own nodes before the others, and each kind by its position.
  Key key_of(const Dof &dof) const
  {
    const auto place = rounded_place(grid, dof.at);
    return {dof.owner == team.rank() ? 0 : 1, place[0], place[1], place[2], dof.id};
  }

  /// Makes all ranks agree: each entry that has a key is replaced by the first of all entries with
  /// that key.
  void agree_on(std::vector<Dof> &all,
                const std::function<std::optional<Key>(std::size_t)> &key_at) const
  {
    std::vector<std::size_t> chosen;
    std::vector<Key> keys;
    std::vector<Dof> values;
    for (std::size_t k = 0; k < all.size(); ++k)
      if (const auto key = key_at(k)) {
        chosen.push_back(k);
        keys.push_back(*key);
        values.push_back(all[k]);
      }
    values = combined_by_key(team, keys, values, first_of);
    for (std::size_t k = 0; k < chosen.size(); ++k)
      all[chosen[k]] = values[k];
  }

  DomainGrid &grid;
  const Communicator &team;
  /// The degrees of freedom of this rank's cells come first, and then the remote masters.
  std::size_t n_in_cells = 0;
  std::unordered_map<std::uint64_t, std::size_t> remote_masters;
  /// For each degree of freedom: its number in the MeshCells, itself, the one that it is a periodic
  /// image of (or itself again), and the index of its node.
  std::vector<std::uint64_t> names;
  std::vector<Dof> dofs;
  std::vector<Dof> originals;
  std::vector<std::uint32_t> node_of;
};

} // namespace

void number_nodes(DomainGrid &grid, const MeshCells &cells)
{
  NodeNumberer numberer(grid);
  numberer.number_cells();
  numberer.find_dofs(cells);
  numberer.add_remote_masters(cells);
  numberer.share_dofs(cells);
  numberer.list_nodes();
  numberer.list_images();
  grid.hanging = numberer.hanging_nodes(cells.constraints);
  grid.hanging_corners = numberer.hanging_nodes(cells.corner_constraints);
}

} // namespace MicroMacro::internal
