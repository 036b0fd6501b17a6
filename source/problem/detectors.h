#pragma once

#include <micromacro/base/parameter_section.h>
#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

inline constexpr const char *tally_cells_key = "Output/Tally cells";
inline constexpr const char *wall_integrals_key = "Output/Wall integrals";

void declare_detectors(const ParameterSection &output_section);
/// @p root must know the constants and the tables.
Detectors read_detectors(const ParameterSection &root);
/// Throws an InputError on too many detectors, or on a bad name. Names become cells of a table,
/// which a spreadsheet must not take for formulas.
void check_detectors(const Detectors &detectors, unsigned dimension);

/// The names of the integrals, and then of the wall integrals.
std::vector<std::string> integral_names(const Detectors &detectors);

} // namespace MicroMacro::internal
