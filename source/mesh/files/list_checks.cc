// Looks at the lists of a mesh file, whatever its cells are.

#include "mesh/files/mesh_file.h"

#include "mesh/cells/cell_shape.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <set>

namespace MicroMacro::internal {

namespace {

/// A double cannot tell whether a number has more digits than this.
constexpr int most_digits = 12;

/// The number of significant decimal digits of a positive value, or one more than most_digits.
int digits_of(double value)
{
  double scaled = value / std::pow(10., std::floor(std::log10(value)));
  int digits = 1;
  for (; digits <= most_digits && std::abs(scaled - std::round(scaled)) > 2e-15 * scaled; ++digits)
    scaled *= 10;
  return digits;
}

} // namespace

void refuse_cell(const MeshLists &lists, const MeshLists::Element &cell, const std::string &cause)
{
  throw InputError(mesh_file_key,
                   cell_at(lists.vertices[cell.vertices[0]], lists.dimension) + " " + cause);
}

void require_known_cells(const MeshLists &lists)
{
  const unsigned dimension = lists.dimension;
  for (const MeshLists::Element &cell : lists.cells) {
    if (cell.vertices.size() != dimension + 1 && cell.vertices.size() != (1U << dimension))
      refuse_cell(lists, cell, "is a prism or a pyramid");
    for (const std::uint32_t vertex : cell.vertices) {
      const Position away = lists.vertices[vertex] - lists.vertices[lists.cells[0].vertices[0]];
      if (dimension == 2 && std::abs(away[2]) > 1e-9 * std::hypot(away[0], away[1]))
        refuse_cell(lists, cell, "leaves the plane of x and y, and Mesh/Dimension is 2");
    }
  }
}

double rounding_of(const std::vector<Position> &vertices)
{
  // Coordinates that were typed are exact. They are told from rounded ones by being few or short.
  constexpr int long_digits = 5;
  constexpr std::size_t least_long_values = 50;
  double largest = 0;
  int digits = 0;
  bool are_floats = true;
  std::set<double> long_values;
  for (const Position &vertex : vertices)
    for (const double coordinate : vertex) {
      const double size = std::abs(coordinate);
      if (!(size > 1e-30 && size < 1e30))
        continue;
      largest = std::max(largest, size);
      const int own = digits_of(size);
      digits = std::max(digits, own);
      // Nine digits are what it takes to print a float.
      are_floats = are_floats && std::abs(static_cast<float>(size) - size) <= 5e-9 * size;
      if (digits > most_digits && !are_floats)
        return 0;
      if (own >= long_digits && long_values.size() < least_long_values)
        long_values.insert(size);
    }
  if (long_values.size() < least_long_values)
    return 0;
  return std::max(std::pow(10., std::floor(std::log10(largest)) + 1 - digits),
                  are_floats ? std::ldexp(1., std::ilogb(largest) - 23) : 0);
}

} // namespace MicroMacro::internal
