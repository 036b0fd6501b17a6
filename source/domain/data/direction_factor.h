#pragma once

#include "base/position.h"
#include "expression/formula.h"
#include "velocity/directions.h"

namespace MicroMacro::internal {

/// Values of a function of the direction on a set of directions, which have its integral. Each
/// direction stands for its bin of the sphere, so a narrow cone goes to the nearest ones.
class DirectionFactor {
public:
  /// @p others has the formula's other arguments. If it uses any, it may be needed at every site,
  /// and is integrated only if it looks narrow. @p n_factors is how many such are made.
  /// @p directions must outlive this object.
  DirectionFactor(const Formula &formula, const Directions &directions, const Arguments &others,
                  double n_factors);

  /// For a source or an initial state: values that have its average over the sphere.
  std::vector<double> with_its_average() const;
  /// For an inflow through a wall with this outward @p normal: values that have its current. Those
  /// of the directions that leave are 0.
  std::vector<double> with_its_current(const Position &normal) const;

  /// The values in the directions themselves.
  std::vector<double> samples;
  /// The estimated error of the integral, relative to that of the absolute value.
  double relative_error = 0;

private:
  /// A point of the rule over a bin, with its part of the average.
  struct Part {
    Position v;
    double amount;
  };

  bool looks_broad(const Formula &formula, const Arguments &others) const;
  bool resolves(const std::vector<double> &integrals, const std::vector<double> &weights) const;

  const Directions &directions;
  /// Empty if the samples are taken as they are.
  std::vector<std::vector<Part>> parts_of_bin;
  std::vector<bool> bin_has_jump;
};

} // namespace MicroMacro::internal
