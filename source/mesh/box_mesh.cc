// The mesh of a box, of which each rank makes only its own block. p4est is not used, since it would
// keep all cells on every rank unless their numbers had many factors of two.

#include "mesh/domain_mesh.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

using Triple = std::array<std::size_t, 3>;

Triple digits_of(std::size_t number, const Triple &bases)
{
  return {number % bases[0], number / bases[0] % bases[1], number / bases[0] / bases[1]};
}

class BoxMesh : public DomainMesh {
public:
  BoxMesh(std::vector<std::vector<double>> vertices, const Team &team)
      : DomainMesh(vertices.size(), false, team), axes(std::move(vertices))
  {
    for (std::size_t k = 0; k < dimension; ++k)
      counts[k] = axes[k].size() - 1;
    for (std::size_t rank = team->rank(), n_ranks = team->size(); n_ranks > 1;)
      halve(rank, n_ranks);
  }

  MeshCells cells(const ReferenceCell &element) const override
  {
    const unsigned degree = element.degree;
    const auto &unit = element.line_nodes;
    const Triple per_axis = {degree + 1, degree + 1, dimension > 2 ? degree + 1 : 1};
    const std::size_t per_cell = per_axis[0] * per_axis[1] * per_axis[2];
    MeshCells cells;
    cells.materials.resize(n_cells());
    cells.positions.reserve(n_cells() * per_cell);
    cells.dofs.reserve(n_cells() * per_cell);
    for (std::size_t cell = 0; cell < n_cells(); ++cell) {
      const Triple place = digits_of(cell, counts);
      for (std::size_t a = 0; a < per_cell; ++a) {
        const Triple node = digits_of(a, per_axis);
        Position &at = cells.positions.emplace_back();
        std::uint64_t &dof = cells.dofs.emplace_back();
        for (std::size_t k = 0; k < dimension; ++k) {
          const double *ends = &axes[k][first[k] + place[k]];
          at[k] = node[k] == degree ? ends[1] : ends[0] + (ends[1] - ends[0]) * unit[node[k]];
          dof = dof * degree * axes[k].size() + (first[k] + place[k]) * degree + node[k];
        }
      }
      add_faces(cell, place, cells.faces);
    }
    return cells;
  }

private:
  std::size_t n_cells() const { return counts[0] * counts[1] * counts[2]; }

  /// Cuts the block across its longest axis, and keeps the part that this @p rank belongs to. The
  /// arguments become the rank and the number of ranks within that part.
  void halve(std::size_t &rank, std::size_t &n_ranks)
  {
    // Among equal axes the last is cut, which leaves the rows of the sweeps long.
    const std::size_t k = counts.rend() - 1 - std::max_element(counts.rbegin(), counts.rend());
    const std::size_t layer = n_cells() / counts[k];
    const std::size_t cut = std::clamp<std::size_t>(
        (counts[k] * (n_ranks / 2) + n_ranks / 2) / n_ranks, 1, counts[k] - 1);
    const std::size_t below = std::clamp(
        n_ranks / 2, n_ranks - std::min(n_ranks, (counts[k] - cut) * layer), cut * layer);
    const bool is_below = rank < below;
    first[k] += is_below ? 0 : cut;
    counts[k] = is_below ? cut : counts[k] - cut;
    rank -= is_below ? 0 : below;
    n_ranks = is_below ? below : n_ranks - below;
  }

  void add_faces(std::size_t cell, const Triple &place, std::vector<MeshCells::Face> &faces) const
  {
    using Face = MeshCells::Face;
    for (std::size_t k = 0, stride = 1; k < dimension; stride *= counts[k++])
      for (const std::size_t side : {0, 1}) {
        const std::size_t neighbour = side == 0 ? cell - stride : cell + stride;
        if (first[k] + place[k] == side * (axes[k].size() - 2))
          faces.push_back({Face::boundary});
        else if (place[k] == side * (counts[k] - 1))
          faces.push_back({Face::remote});
        else
          faces.push_back({Face::inner,
                           static_cast<std::uint32_t>(2 * (neighbour * dimension + k) + 1 - side)});
      }
  }

  std::vector<std::vector<double>> axes;
  /// This rank's block: its first cell and its number of cells along each axis.
  Triple first = {};
  Triple counts = {1, 1, 1};
};

} // namespace

std::shared_ptr<DomainMesh> make_box_mesh(std::vector<std::vector<double>> axes, const Team &team)
{
  return std::make_shared<BoxMesh>(std::move(axes), team);
}

MeshLists lists_of_box(const std::vector<std::vector<double>> &axes)
{
  MeshLists lists;
  lists.dimension = axes.size();
  const Triple counts = {axes[0].size(), axes[1].size(), axes.size() > 2 ? axes[2].size() : 1};
  for (std::size_t vertex = 0; vertex < counts[0] * counts[1] * counts[2]; ++vertex) {
    const Triple place = digits_of(vertex, counts);
    Position &at = lists.vertices.emplace_back();
    bool begins_cell = true;
    for (std::size_t k = 0; k < axes.size(); ++k) {
      at[k] = axes[k][place[k]];
      begins_cell = begins_cell && place[k] + 1 < counts[k];
    }
    if (!begins_cell)
      continue;
    auto &corners = lists.cells.emplace_back().vertices;
    for (std::size_t corner = 0; corner < 1U << axes.size(); ++corner) {
      const Triple step = digits_of(corner, {2, 2, 2});
      corners.push_back(vertex + step[0] + counts[0] * (step[1] + counts[1] * step[2]));
    }
  }
  return lists;
}

} // namespace MicroMacro::internal
