#pragma once

#include "base/physical_groups.h"
#include "expression/column.h"

#include <map>
#include <memory>

namespace MicroMacro::internal {

/// A table of layers, points, materials or walls, whose columns are variables of the expressions.
struct Table {
  /// Parses the decoded @p text. Layers begin at @p left. Ids may be given by the names of
  /// the @p groups of a mesh file. Throws an InputError with @p path and the row.
  Table(const std::string &text, const std::string &path, double left,
        const MeshGroups *groups = nullptr);

  /// The column that the rows go by. It has keys, but no values.
  Column key;
  /// The columns, by the names that expressions use for them.
  std::map<std::string, std::shared_ptr<const Column>> columns;
  std::string header_place;
  /// Of rows that could be misread.
  std::vector<std::string> warnings;
};

/// The ends of layers that begin at @p left. The list stops at a layer that is not thick enough for
/// double precision.
std::vector<double> layer_ends(double left, const std::vector<double> &thicknesses);

} // namespace MicroMacro::internal
