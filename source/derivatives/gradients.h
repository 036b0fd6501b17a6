#pragma once

#include "accuracy/quantities.h"
#include "machine/interrupt.h"
#include "problem/adjoint.h"

namespace MicroMacro::internal {

inline constexpr const char *gradients_key = "Output/Gradients";

struct QuantityGradients {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(label, value, is_of_k, at_nodes);
  }

  std::string label;
  double value = 0;
  bool is_of_k = false;
  NodeGradients at_nodes;
};

/// The quantities that these @p names stand for, in their order. A name is one that a goal may
/// have, or that of a single probe. Throws an InputError on one that has no gradient.
std::vector<Quantity> quantities_with_gradients(const Discretization &discretization,
                                                const std::vector<std::string> &names);

/// The gradients of the named quantities of a steady @p state. All ranks of the team call this.
std::vector<QuantityGradients> gradients_of(const Discretization &discretization,
                                            State<double> &state,
                                            const std::vector<std::string> &names,
                                            const Interrupt &interrupt);

} // namespace MicroMacro::internal
