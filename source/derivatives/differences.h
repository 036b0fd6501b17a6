#pragma once

#include "machine/interrupt.h"
#include "problem/discretization.h"
#include "problem/variation.h"
#include "time/schedule.h"

namespace MicroMacro::internal {

inline constexpr const char *sensitivities_key = "Output/Sensitivities";

struct Sensitivity {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(name, derivatives, warning);
  }

  std::string name;
  /// The derivative of the exact mean at the nodes, for each time of the results.
  std::vector<std::vector<double>> derivatives;
  /// Empty unless the derivative is in doubt.
  std::string warning = {};
};

/// Makes a problem discrete on the mesh and the directions of the run.
using Rediscretize = std::function<std::shared_ptr<Discretization>(const Problem &)>;

/// The Sensitivity of the run that is @p given, from differences of fourth order between whole runs
/// with the same steps. All ranks of the team call this.
Sensitivity sensitivity_by_differences(const Discretization &given,
                                       const Rediscretize &rediscretize, const Variation &variation,
                                       const Schedule &schedule, const Interrupt &interrupt);

} // namespace MicroMacro::internal
