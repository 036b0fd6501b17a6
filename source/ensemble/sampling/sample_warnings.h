#pragma once

#include "ensemble/sampling/sample.h"

namespace MicroMacro::internal {

/// At most one warning: that the sample's mean is far from the exact one, or that its variance
/// rests on a few paths.
std::vector<std::string> sample_warnings(const Discretization &discretization, const Sample &sample,
                                         const std::vector<Statistics> &statistics);

} // namespace MicroMacro::internal
