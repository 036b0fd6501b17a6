#include "output/vtk_cells.h"

#include <array>
#include <numeric>
#include <string_view>

namespace MicroMacro::internal {
namespace {

enum VtkType : std::uint8_t {
  vtk_line = 3,
  vtk_triangle = 5,
  vtk_quadrilateral = 9,
  vtk_tetrahedron = 10,
  vtk_hexahedron = 12,
  vtk_lagrange_triangle = 69,
  vtk_lagrange_quadrilateral = 70,
  vtk_lagrange_tetrahedron = 71,
  vtk_lagrange_hexahedron = 72
};

// The corners, edges, faces and interior of a Lagrange cell, in VTK's order. Each word has a letter
// for each axis: 0 and 1 are its ends, and * runs over the positions between them. The hexahedron
// has the order of files before version 2.1, which every reader knows, and which VTK 9 converts as
// it reads.
const std::vector<std::string_view> quadrilateral_parts = {"000", "100", "110", "010", "*00",
                                                           "1*0", "*10", "0*0", "**0"};
const std::vector<std::string_view> hexahedron_parts = {
    "000", "100", "110", "010", "001", "101", "111", "011", "*00",
    "1*0", "*10", "0*0", "*01", "1*1", "*11", "0*1", "00*", "10*",
    "01*", "11*", "0**", "1**", "*0*", "*1*", "**0", "**1", "***"};

void append_part(std::string_view part, std::size_t degree, std::vector<std::size_t> &points)
{
  std::array<std::size_t, 3> first{};
  std::array<std::size_t, 3> last{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    first[axis] = part[axis] == '*' ? 1 : part[axis] == '1' ? degree : 0;
    last[axis] = part[axis] == '*' ? degree - 1 : first[axis];
  }
  for (std::size_t k = first[2]; k <= last[2]; ++k)
    for (std::size_t j = first[1]; j <= last[1]; ++j)
      for (std::size_t i = first[0]; i <= last[0]; ++i)
        points.push_back((k * (degree + 1) + j) * (degree + 1) + i);
}

} // namespace

VtkCells::VtkCells(const CellKind &kind) : lattice_size(kind.n_nodes())
{
  const auto [dimension, degree, is_simplex] = kind;
  if (dimension == 1) {
    type = vtk_line;
    for (std::size_t i = 0; i < degree; ++i)
      connectivity.insert(connectivity.end(), {i, i + 1});
    return;
  }
  points_per_cell = lattice_size;
  if (is_simplex) {
    // VTK's Lagrange cells with 7 and 15 points have the nodes and the shape functions of ours.
    if (dimension == 2)
      type = degree == 1 ? vtk_triangle : vtk_lagrange_triangle;
    else
      type = degree == 1 ? vtk_tetrahedron : vtk_lagrange_tetrahedron;
    connectivity.resize(lattice_size);
    std::iota(connectivity.begin(), connectivity.end(), 0);
    return;
  }
  if (dimension == 2)
    type = degree == 1 ? vtk_quadrilateral : vtk_lagrange_quadrilateral;
  else
    type = degree == 1 ? vtk_hexahedron : vtk_lagrange_hexahedron;
  for (const std::string_view part : dimension == 2 ? quadrilateral_parts : hexahedron_parts)
    append_part(part, degree, connectivity);
}

} // namespace MicroMacro::internal
