// The derivatives of a steady quantity in the coefficients at every place. doc/gradients.md has the
// formulas.
//
// Reversing v transposes streaming, and scattering is symmetric. So the adjoint ψ(v) is f†(−v),
// where f† solves the same discrete equation with the quantity's weights as its source. All
// *adjoint states* are those of f†.
#pragma once

#include "problem/state_view.h"

#include <array>
#include <vector>

namespace MicroMacro::internal {

class Communicator;

/// A linear quantity, as a sum of those that a discretization has.
struct GoalWeights {
  double of_mass = 0;
  /// For each of Observer::wall_currents(), and for each of Space::detectors().
  std::vector<double> of_currents;
  std::vector<double> of_detectors;
};

/// The importance of a quantity and its derivatives, as densities at the nodes.
struct NodeGradients {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(importance, scattering, absorption, source, population, delayed_share);
  }

  std::vector<double> importance;
  std::vector<double> scattering;
  std::vector<double> absorption;
  std::vector<double> source;
  /// ∫ Π(ψ f)/u over the whole domain, for the speed u. For k, it is divided by ∫ ψ F f with the
  /// production F, and so is the generation time.
  double population = 0;
  /// For k, the share of delayed particles in ∫ ψ F f.
  double delayed_share = 0;

  static constexpr std::array fields = {&NodeGradients::importance, &NodeGradients::scattering,
                                        &NodeGradients::absorption, &NodeGradients::source};
};

/// The two solutions that the derivatives of a quantity are products of.
struct SolutionPair {
  const BlockedState<double> &forward;
  const BlockedState<double> &adjoint;
  const GoalWeights &weights;
  /// For an energy group, all that its adjoint gains, in the order of GroupSites. Otherwise null.
  const double *gains = nullptr;
};

/// The node at which a @p density of this @p count of values is largest, or none if that lies on
/// another rank. The adjoint of a shielded detector is tiny there, and must keep its digits.
std::vector<std::size_t> brightest_nodes(const double *density, std::size_t count,
                                         const Communicator &team);

/// Finds the gradients of one steady solution. All ranks of the team make each call.
class Adjoint {
public:
  virtual ~Adjoint() = default;

  /// The gradients of the quantity with these @p weights, or of k if the solution is its mode.
  virtual NodeGradients gradients(const GoalWeights &weights) = 0;
};

} // namespace MicroMacro::internal
