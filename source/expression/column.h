#pragma once

#include "expression/range.h"

#include <micromacro/base/error.h>

#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// A column of a table, as a function of the table's key: the position, time or material that its
/// rows go by.
struct Column {
  enum class Kind {
    /// Value k holds from key k to key k + 1.
    layers,
    /// Linear between the keys, of which a repeated one is a jump.
    points,
    /// Value k belongs to key k alone.
    ids
  };

  /// The value at a key. Outside the keys it is the nearest value, and for an id without a row it
  /// is NaN.
  double operator()(double at) const;
  Span bounds(const Span &over) const;

  /// Throws an InputError unless the keys span @p needed, up to rounding.
  void require_cover(const Span &needed) const;

  Kind kind = Kind::layers;
  /// The variable that the key stands for: x, t or material.
  std::string variable = "x";
  /// The keys, ascending.
  std::vector<double> keys;
  std::vector<double> values;

  /// For messages: the file and row of the least and of the greatest key, and the key's header.
  std::string first_place;
  std::string last_place;
  std::string key_header;
  /// What is wrong with the column's cells. It is thrown only if an expression uses the column.
  std::optional<InputError> fault;
  /// Whether no cell is a number.
  bool is_text = false;
};

inline constexpr const char *tables_key = "Model/Tables";

} // namespace MicroMacro::internal
