#pragma once

// The derivatives of the data in a parameter, which a sensitivity starts from. They are found by
// finite differences. All that is computed from the data is then differentiated exactly, with Dual
// numbers.

#include "problem/variation.h"
#include "slab/data/data_sampler.h"

#include <map>

namespace MicroMacro::internal {

/// Finite differences of fourth order in the parameter. The size of a parameter says little about
/// the scale on which the data change with it, so each datum gets the widest spacing on which it is
/// smooth.
class ParameterDifferences {
public:
  using Sampler = std::function<std::vector<double>(const DataSampler &)>;

  /// Makes @p centre integrate whatever the samplers of the neighbouring problems must.
  ParameterDifferences(Variation variation, DataSampler &centre, const Velocities &velocities);

  /// The derivatives of @p values, which @p sampler gave for the problem at the centre.
  std::vector<double> derivatives(const std::vector<double> &values, const Sampler &sampler) const;

  /// The samplers of the problems at −2, −1, 1 and 2 spacings, with a spacing that is small beside
  /// the parameter.
  const std::vector<DataSampler> &nearest() const { return neighbours(relative_exponent); }

private:
  struct Differences;

  const std::vector<DataSampler> &neighbours(int exponent) const;
  Differences differences(const std::vector<double> &values, const Sampler &sampler,
                          int exponent) const;
  std::optional<Differences> if_smooth(const std::vector<double> &values, const Sampler &sampler,
                                       int exponent) const;

  Variation variation;
  const DataSampler &centre;
  const Velocities &velocities;
  /// The exponent of that small spacing. Spacings are powers of two, which makes the neighbouring
  /// values of the parameter exact.
  int relative_exponent;
  mutable std::map<int, std::vector<DataSampler>> by_exponent;
  mutable std::set<int> without_problem;
};

} // namespace MicroMacro::internal
