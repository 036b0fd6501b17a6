#pragma once

#include "algebra/matrix.h"

#include <string>

namespace MicroMacro::internal {

inline constexpr const char *increments_key = "Noise/Increments file";

/// Parses a CSV text as people and spreadsheets write it: with or without a header, empty rows and
/// quotes; separated by commas, tabs or blanks; or by semicolons, with decimal commas. Errors name
/// @p path and the line.
Matrix<double> parse_increments(const std::string &text, const std::string &path,
                                std::size_t n_modes);

} // namespace MicroMacro::internal
