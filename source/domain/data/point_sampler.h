#pragma once

#include "expression/formula.h"
#include "mesh/domain_grid.h"

namespace MicroMacro::internal {

/// Evaluates data at the points of a grid as version 1.1 did, for its checkpoints. A datum is
/// sampled just inside each cell, so that a material may jump at a face. If an expression jumps or
/// peaks inside a cell, each point gets the average over its share of the cell. In a simplex only
/// the corners have shares, and the other nodes get the linear interpolation between these.
class PointSampler {
public:
  /// @p grid must outlive this object. @p times are those at which the coefficient will be
  /// evaluated.
  PointSampler(const DomainGrid &grid, const Coefficient &datum, std::string key,
               const Span &times = {});

  /// The value at a point. Throws an InputError if it is not finite.
  double operator()(std::size_t point, const Position &v = {}, double time = 0) const;

  std::vector<double> at_all_points() const;

  Coefficient datum;

private:
  struct Sample {
    Position at;
    double weight;
  };

  struct Part;
  void take_averages(std::size_t cell);
  double value_at(std::size_t cell, const PhasePoint &place) const;
  Range range_over(std::size_t cell, const Part &part) const;
  Range range_at(std::size_t cell, const Position &low, const Position &high) const;
  bool hides_peak(std::size_t cell, const Part &part, const Range &range) const;
  std::vector<Sample> samples_over(std::size_t cell, const Part &share) const;

  const DomainGrid *grid;
  std::string key;
  Box box;
  double typical = 0;
  std::map<std::size_t, std::vector<Sample>> averages;
};

/// The position of a point, moved just inside its cell.
Position inside_position(const DomainGrid &grid, std::size_t point);

/// The ranges of all variables that a coefficient is evaluated over, in one material.
Box box_of(const DomainGrid &grid, const Span &times, unsigned material);

} // namespace MicroMacro::internal
