// Gives the cells of order 2 and 3 their shapes.

#include "mesh/files/mesh_lists.h"

#include "base/text.h"
#include "mesh/cells/cell_shape.h"
#include "mesh/files/curved_cell.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <map>
#include <utility>

namespace MicroMacro::internal {

namespace {

/// Gmsh places the nodes of a straight edge no more exactly than this share of its length.
constexpr double straight_share = 1e-6;
/// A cell is made straighter while its Jacobian falls below this share of the straight cell's. Each
/// time it keeps the next share of its bulge.
constexpr double least_stretch = 0.05;
constexpr double kept_bulge = 0.8;

class CurveFinder {
public:
  CurveFinder(const MeshFile &file, const std::vector<MeshFile::Element *> &elements,
              MeshLists &lists)
      : file(file), elements(elements), lists(lists)
  {
    for (std::size_t cell = 0; cell < elements.size(); ++cell)
      set_curve(cell);
  }

  bool is_curved(std::size_t index) const
  {
    const MeshLists::Element &cell = lists.cells[index];
    const Position &corner = lists.vertices[cell.vertices[0]];
    const double last_bits = 1e-14 * length_of(corner);
    return cell.curve->bulge() >
           straight_share * length_of(lists.vertices[cell.vertices.back()] - corner) +
               2 * lists.rounding + last_bits;
  }

  /// Gmsh moves the nodes on a wall without regard for the cell behind them, which may then fold
  /// over. This moves them back as far as needed, and returns the cells that needed it.
  std::set<std::size_t> unfold_cells()
  {
    // Nothing of a bulge is left after this many passes.
    constexpr unsigned most_passes = 50;
    std::set<std::size_t> unfolded;
    std::vector<bool> has_moved(lists.vertices.size(), true);
    for (unsigned pass = 0, n_folded = 1; pass < most_passes && n_folded > 0; ++pass) {
      const std::vector<bool> had_moved =
          std::exchange(has_moved, std::vector<bool>(has_moved.size()));
      n_folded = 0;
      for (std::size_t cell = 0; cell < elements.size(); ++cell) {
        const auto &nodes = elements[cell]->nodes;
        if (std::none_of(nodes.begin(), nodes.end(),
                         [&](std::uint32_t node) { return had_moved[node]; }))
          continue;
        set_curve(cell);
        if (is_curved(cell) && lists.cells[cell].curve->least_stretch() < least_stretch) {
          straighten(cell, has_moved);
          unfolded.insert(cell);
          ++n_folded;
        }
      }
    }
    return unfolded;
  }

private:
  void set_curve(std::size_t index)
  {
    const MeshFile::Element &element = *elements[index];
    auto &of_layout = polynomials[element.layout];
    if (!of_layout)
      of_layout = std::make_shared<LayoutPolynomials>(file.layouts[element.layout]);
    std::vector<Position> nodes;
    nodes.reserve(element.nodes.size());
    for (const std::uint32_t node : element.nodes)
      nodes.push_back(lists.vertices[node]);
    MeshLists::Element &cell = lists.cells[index];
    cell.curve = std::make_shared<CurvedCell>(of_layout, nodes);
    cell.units.clear();
    for (const std::size_t corner : of_layout->corner_nodes)
      cell.units.push_back(of_layout->unit_nodes[corner]);
  }

  void straighten(std::size_t cell, std::vector<bool> &has_moved)
  {
    const MeshFile::Element &element = *elements[cell];
    const LayoutPolynomials &of_layout = *polynomials[element.layout];
    const auto &corners = of_layout.corner_nodes;
    for (std::size_t k = 0; k < element.nodes.size(); ++k)
      if (std::find(corners.begin(), corners.end(), k) == corners.end()) {
        Position &node = lists.vertices[element.nodes[k]];
        node += (1 - kept_bulge) *
                (lists.cells[cell].curve->straight_position_at(of_layout.unit_nodes[k]) - node);
        has_moved[element.nodes[k]] = true;
      }
  }

  const MeshFile &file;
  const std::vector<MeshFile::Element *> &elements;
  MeshLists &lists;
  /// For each layout of the file.
  std::map<std::uint32_t, std::shared_ptr<const LayoutPolynomials>> polynomials;
};

} // namespace

std::optional<std::string>
add_curves(const MeshFile &file, const std::vector<MeshFile::Element *> &elements, MeshLists &lists)
{
  std::set<unsigned> orders;
  for (const MeshFile::Element *element : elements)
    orders.insert(file.layouts[element->layout].order);
  if (*orders.rbegin() == 1)
    return std::nullopt;
  CurveFinder finder(file, elements, lists);
  bool is_curved = false;
  for (std::size_t cell = 0; cell < elements.size() && !is_curved; ++cell)
    is_curved = finder.is_curved(cell);
  if (!is_curved) {
    for (MeshLists::Element &cell : lists.cells)
      cell = {std::move(cell.vertices), cell.id};
    return std::nullopt;
  }
  if (orders.size() > 1)
    throw InputError(
        mesh_file_key,
        "its curved cells have different orders, so their faces may not fit; give all one order");
  const auto unfolded = finder.unfold_cells();
  if (unfolded.empty())
    return std::nullopt;
  return concat(
      mesh_file_key, ": ", unfolded.size(),
      " of its curved cells fold over, or nearly, and are made straighter, such as ",
      cell_at(lists.vertices[lists.cells[*unfolded.begin()].vertices[0]], lists.dimension),
      "; in Gmsh, set Mesh.HighOrderOptimize = 2, or refine there");
}

} // namespace MicroMacro::internal
