#pragma once

#include "expression/cubature/box_rule.h"
#include "machine/communicator.h"

namespace MicroMacro::internal {

/// The errors of the boxes have any signs, so they are added as squares. This is the usual aim for
/// that sum, which leaves a factor of ten for errors that do have one sign.
constexpr double cubature_tolerance = 1e-5;

/// The aim for each of @p count integrals that add up, as those at the stages of a run do. Their
/// errors cancel in the same way.
double tolerance_of_each(double count);

/// The integrals of a formula over many patches, however small its features are. Boxes are halved
/// until the error of the whole is a `tolerance` of the integral of the absolute value. The
/// formula's bounds tell where a feature may hide.
class Cubature {
public:
  struct PatchIntegral {
    double value = 0;
    double size = 0;
    bool has_jump = false;
  };

  /// All ranks of the @p team call this, each with its own patches. The first two arguments must
  /// outlive this object.
  Cubature(const Formula &formula, const Patches &patches, double time, double tolerance,
           const Communicator &team);

  /// Visits the points of the rule on one @p patch.
  void for_each_part(std::size_t patch, const BoxRule::Visitor &visit) const;

  std::vector<PatchIntegral> of_patches;
  /// The integral of the absolute value over the patches of all ranks.
  double size = 0;
  /// The estimated error over that, if the formula has too many features to meet the tolerance.
  /// Otherwise 0.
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
