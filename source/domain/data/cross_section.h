#pragma once

#include "domain/data/discrete_data.h"

namespace MicroMacro::internal {

struct CrossSection {
  std::vector<double> at_points;
  /// Whether it has a jump or a peak inside any of this rank's cells.
  bool cuts_cells = false;
};

/// The values of a cross section at the points of a grid. Throws an InputError on @p key if one is
/// not finite.
///
/// It is sampled just inside each cell, so that a material may jump at a face. If an expression
/// jumps or peaks inside a cell, each point gets the integral against its shape function instead,
/// which keeps the place of the feature. Those values are limited so that a positive cross section
/// stays positive, and keeps its integral.
CrossSection cross_section_on(const DomainGrid &grid, const Coefficient &section,
                              const std::string &key, DataRule rule);

} // namespace MicroMacro::internal
