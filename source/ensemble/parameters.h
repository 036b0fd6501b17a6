#pragma once

#include <micromacro/base/parameter_section.h>
#include <micromacro/ensemble/ensemble.h>

namespace MicroMacro::internal {

inline constexpr const char *rank_key = "Ensemble/Rank";
inline constexpr const char *ranks_per_path_key = "Ensemble/Ranks per path";

void declare_ensemble(const ParameterSection &root);
EnsembleSettings read_ensemble(const ParameterSection &root);

/// The name of a method in a parameter file.
const std::string &name_of(Method method);

} // namespace MicroMacro::internal
