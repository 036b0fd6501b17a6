#include "mesh/refinement/cell_size.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "machine/resources.h"
#include "mesh/cells/cell_shape.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {

namespace {

constexpr std::array<Axis, 3> coordinate_axes = {axis_x, axis_y, axis_z};

/// The bounding box of a cell, without its rim, so that a size may jump at a face.
Box box_inside(const std::vector<Position> &corners, unsigned material)
{
  Box box = {};
  box[axis_material].low = box[axis_material].high = material;
  for (std::size_t k = 0; k < 3; ++k) {
    const auto [low, high] =
        std::minmax_element(corners.begin(), corners.end(),
                            [k](const Position &a, const Position &b) { return a[k] < b[k]; });
    const double rim = 1e-6 * ((*high)[k] - (*low)[k]);
    box[coordinate_axes[k]] = {(*low)[k] + rim, (*high)[k] - rim};
  }
  return box;
}

/// The volume of the simplex at the first corner of a cell.
double least_volume(const std::vector<Position> &corners, unsigned dimension)
{
  Edges edges{{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
  for (unsigned r = 0; r < dimension; ++r)
    edges.along[r] = corners[corners.size() == dimension + 1 ? r + 1 : 1U << r] - corners[0];
  return std::abs(edges.signed_volume()) / std::tgamma(dimension + 1);
}

} // namespace

void CellSize::declare(const ParameterSection &mesh_section)
{
  mesh_section.declare("Size", "none",
                       "Cells are refined until no edge is longer than this function of the "
                       "position and `material`.");
}

std::optional<CellSize> CellSize::read(const ParameterSection &root)
{
  const auto section = root.subsection("Mesh");
  if (lowercase(section.text("Size")) == "none")
    return std::nullopt;
  const SectionScope &scope = SectionScope::of(root);
  const Coefficient size = read_coefficient(section, "Size", position_axes);
  scope.warn_of_ids(Formula::of(size));
  return CellSize(size, scope.dimension);
}

double CellSize::allowed_in(const std::vector<Position> &corners, unsigned material) const
{
  Position centre{};
  for (const Position &corner : corners)
    centre += 1. / static_cast<double>(corners.size()) * corner;
  const Formula &formula = Formula::of(size);
  const auto size_at = [&](const Position &at) {
    const double value = formula.evaluate(as_arguments({at, {}, 0, material}));
    if (!(value > 0))
      throw InputError(mesh_size_key, concat("it is ", value, " in ", cell_at(centre, dimension),
                                             ", and must be positive"));
    return value;
  };
  double least = size_at(centre);
  if (formula.is_opaque()) {
    // A function of a caller has no bounds, so it is sampled near the corners too.
    for (Position corner : corners)
      least = std::min(least, size_at(corner += 1e-6 * (centre - corner)));
  } else {
    const Range range = formula.range(box_inside(corners, material));
    least = std::min(least, range.low);
    // A size that is far too small is refused at once, and not after it has filled the memory.
    if (const double n_parts = least_volume(corners, dimension) / std::pow(range.high, dimension);
        n_parts > limits::cells)
      require_room(n_parts);
  }

  // Finer cells would keep fewer than six digits of their width.
  const double width = length_of(corners.back() - corners.front());
  if (least < width && width < std::max(1e-10 * length_of(centre), 1e-50))
    throw InputError(mesh_size_key, "it falls to 0 in " + cell_at(centre, dimension) +
                                        "; give it a least value, as in max(0.01, ...)");
  // An edge that has the size but for rounding is short enough.
  return least * (1 + 1e-5);
}

void CellSize::require_room(double n_cells)
{
  // No run takes less for a cell than this.
  constexpr double bytes_per_cell = 4000;
  if (n_cells > limits::cells)
    throw InputError(mesh_size_key, concat("it asks for more than the limit of ", limits::cells,
                                           " cells; raise it"));
  require_memory(mesh_size_key, bytes_per_cell * n_cells, "raise it");
}

} // namespace MicroMacro::internal
