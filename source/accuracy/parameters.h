#pragma once

#include <micromacro/accuracy/accuracy.h>
#include <micromacro/base/parameter_section.h>

namespace MicroMacro::internal {

void declare_accuracy(const ParameterSection &root);
AccuracySettings read_accuracy(const ParameterSection &root, bool may_cut_covariance);
void check_accuracy(const AccuracySettings &settings);

} // namespace MicroMacro::internal
