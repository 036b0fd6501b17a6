#include "sweep/cell_order.h"

#include <algorithm>

namespace MicroMacro::internal {

std::vector<FaceFlow> face_flows(const DomainGrid &grid, const SweepPlan &plan,
                                 const SweepPlan::AngleSet &angle_set)
{
  std::vector<FaceFlow> of_shapes;
  for (const CellShape &shape : grid.shapes)
    for (std::size_t f = 0; f < grid.n_faces; ++f) {
      FaceFlow &flow = of_shapes.emplace_back();
      for (std::size_t i = 0; i < grid.per_face; ++i) {
        Position normal{};
        std::copy_n(&shape.normals[(f * grid.per_face + i) * grid.dimension], grid.dimension,
                    normal.begin());
        const double grazing = grazing_cosine * length_of(normal);
        for (std::size_t pack = 0; pack < angle_set.n_packs; ++pack)
          for (const double part : plan.along(angle_set.first_pack + pack, normal).values)
            flow = {flow.enters || part < -grazing, flow.leaves || part > grazing, flow.net + part};
      }
    }

  std::vector<FaceFlow> flows(grid.faces.size());
  for (std::size_t face = 0; face < flows.size(); ++face)
    if (const std::size_t opposite = grid.faces[face].opposite;
        !grid.is_inner(face) || face < opposite)
      flows[face] =
          of_shapes[grid.shape_of_cell[face / grid.n_faces] * grid.n_faces + face % grid.n_faces];
    else
      flows[face] = {flows[opposite].leaves, flows[opposite].enters, -flows[opposite].net};
  return flows;
}

std::vector<std::uint32_t> upwind_order(const DomainGrid &grid, const std::vector<FaceFlow> &flows)
{
  std::vector<int> waits_for(grid.n_cells());
  for (std::size_t face = 0; face < flows.size(); ++face)
    waits_for[face / grid.n_faces] +=
        grid.is_inner(face) && flows[face].enters && flows[face].net < 0 ? 1 : 0;
  // A cell is ready when all its upwind neighbours are in the order, and reached when some are.
  std::vector<std::uint32_t> ready;
  std::vector<std::uint32_t> reached;
  for (std::uint32_t cell = 0; cell < grid.n_cells(); ++cell)
    if (waits_for[cell] == 0)
      ready.push_back(cell);

  std::vector<std::uint32_t> order;
  for (std::size_t oldest = 0; order.size() < grid.n_cells();) {
    // If no cell is ready, the rest of the mesh has a cycle.
    for (; ready.empty(); ++oldest) {
      const auto cell =
          oldest < reached.size()
              ? reached[oldest]
              : static_cast<std::uint32_t>(std::max_element(waits_for.begin(), waits_for.end()) -
                                           waits_for.begin());
      if (waits_for[cell] > 0) {
        waits_for[cell] = 0;
        ready.push_back(cell);
      }
      oldest = std::min(oldest, reached.size() - 1);
    }
    order.push_back(ready.back());
    ready.pop_back();
    // The neighbour in x is taken next, and so a box is swept along the rows of its arrays.
    for (std::size_t face = (order.back() + 1) * grid.n_faces;
         face-- > order.back() * grid.n_faces;)
      if (grid.is_inner(face) && flows[face].leaves && flows[face].net > 0)
        (--waits_for[grid.neighbour(face)] == 0 ? ready : reached).push_back(grid.neighbour(face));
  }
  return order;
}

} // namespace MicroMacro::internal
