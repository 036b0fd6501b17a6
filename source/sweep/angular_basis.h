#pragma once

#include "sweep/moment_field.h"
#include "sweep/sweep_plan.h"

namespace MicroMacro::internal {

/// The functions Bₖ of the direction in which a sweep takes its sources and gives its moments: 1,
/// the components of v, and the spherical harmonics that the kernels scatter into.
struct AngularBasis {
  AngularBasis() = default;
  /// The basis with the harmonics up to @p last_degree, for the @p directions in the packs of @p
  /// plan.
  /// The harmonics are orthonormal on the directions of the @p scattered particles.
  AngularBasis(const Directions &directions, const SweepPlan &plan, const Directions &scattered,
               unsigned last_degree);

  std::size_t size() const { return degrees.size(); }
  /// The first @p count moments Π(Bₖ g) of a field with the given @p layout.
  MomentField moments_of(const double *g, const AngularLayout &layout, std::size_t count) const;
  MomentFieldOf<Lanes> moments_of(const Lanes *g, const AngularLayout &layout,
                                  std::size_t count) const;

  /// Bₖ, and Bₖ times the weight of the direction, by (pack, k).
  std::vector<Lanes> values;
  std::vector<Lanes> weighted_values;
  /// The degree of each Bₖ, and its mean square Π(Bₖ²).
  std::vector<unsigned> degrees;
  std::vector<double> squares;
};

} // namespace MicroMacro::internal
