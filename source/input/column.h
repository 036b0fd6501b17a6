#pragma once

#include "input/range.h"

#include <micromacro/base/error.h>

#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// A column of a table, as a function of its key.
struct Column {
  enum class Kind {
    /// Value k holds from key k to key k + 1.
    layers,
    /// Linear between the keys, of which a repeated one is a jump.
    points,
    /// Value k belongs to key k alone.
    ids
  };

  /// The nearest value outside the keys, or for ids NaN.
  double operator()(double at) const;
  Span bounds(const Span &over) const;

  /// Throws an InputError unless the keys span @p needed, but for rounding.
  void require_cover(const Span &needed) const;

  Kind kind = Kind::layers;
  /// The variable that the key stands for: x, t or material.
  std::string variable = "x";
  /// Ascending.
  std::vector<double> keys;
  std::vector<double> values;

  /// For messages: the file and row of the least and of the greatest key, and the key's header.
  std::string first_place;
  std::string last_place;
  std::string key_header;
  /// What is wrong with the cells, which matters only if an expression uses them.
  std::optional<InputError> fault;
  /// Whether no cell is a number.
  bool is_text = false;
};

inline constexpr const char *tables_key = "Model/Tables";

} // namespace MicroMacro::internal
