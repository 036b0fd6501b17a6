#pragma once

#include "expression/cubature/box_rule.h"
#include "machine/communicator.h"

namespace MicroMacro::internal {

/// The integrals of a formula over many patches, however small its features are. Boxes are halved
/// until the error of the whole is about 1e-5 of the integral of the absolute value. The formula's
/// bounds tell where a feature may hide.
class Cubature {
public:
  struct PatchIntegral {
    double value = 0;
    double size = 0;
    bool has_jump = false;
  };

  /// All ranks of the @p team call this, each with its own patches. The first two arguments must
  /// outlive this object.
  Cubature(const Formula &formula, const Patches &patches, double time, const Communicator &team);

  /// Visits the points of the rule on one @p patch.
  void for_each_part(std::size_t patch, const BoxRule::Visitor &visit) const;

  std::vector<PatchIntegral> of_patches;
  /// The integral of the absolute value over the patches of all ranks.
  double size = 0;
  /// The estimated error over that. It is large only if the formula has too many features.
  double relative_error = 0;

private:
  void halve_boxes(double least_error);

  const Formula &formula;
  const Patches &patches;
  const double time;
  /// In the end, these are in the order of their patches.
  std::vector<BoxIntegral> boxes;
};

} // namespace MicroMacro::internal
