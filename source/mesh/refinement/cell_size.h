#pragma once

#include "base/position.h"

#include <micromacro/base/coefficient.h>
#include <micromacro/base/parameter_section.h>

#include <optional>

namespace MicroMacro::internal {

inline constexpr const char *mesh_size_key = "Mesh/Size";

/// The longest edge that `Mesh/Size` allows, as a function of the position and the material.
class CellSize {
public:
  static void declare(const ParameterSection &mesh_section);
  /// Empty if the key is `none`. @p root must know the constants and the dimension.
  static std::optional<CellSize> read(const ParameterSection &root);

  /// The longest edge that the cell with these @p corners may have. This is a lower bound of the
  /// size over the cell, so that no small region is missed. Throws an InputError if the size is not
  /// positive, or asks for cells that double precision cannot hold.
  double allowed_in(const std::vector<Position> &corners, unsigned material) const;

  /// Throws an InputError if a refinement has reached more cells than a run can have.
  static void require_room(double n_cells);

private:
  CellSize(Coefficient size, unsigned dimension) : size(std::move(size)), dimension(dimension) {}

  Coefficient size;
  unsigned dimension;
};

} // namespace MicroMacro::internal
