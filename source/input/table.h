#pragma once

#include "expression/column.h"

#include <map>
#include <memory>

namespace MicroMacro::internal {

/// A table of layers, points or materials, whose columns are variables of the expressions.
struct Table {
  /// Parses the decoded @p text. Layers begin at @p left. Throws an InputError with @p path and the
  /// row.
  Table(const std::string &text, const std::string &path, double left);

  /// The column that the rows go by. It has keys, but no values.
  Column key;
  /// The columns, by the names that expressions use for them.
  std::map<std::string, std::shared_ptr<const Column>> columns;
  std::string header_place;
  /// One for each kind of row that could be either data or a comment.
  std::vector<std::string> warnings;
};

/// The ends of layers that begin at @p left. The list stops at a layer that is not thick enough for
/// double precision.
std::vector<double> layer_ends(double left, const std::vector<double> &thicknesses);

} // namespace MicroMacro::internal
