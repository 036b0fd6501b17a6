#pragma once

#include "domain/domain_medium.h"

namespace MicroMacro::internal {

/// Integrates the extinction of a steady state along straight lines. The cells give the materials
/// and the walls. The cross sections come from their formulas, so a body need not follow the cells.
class OpticalDepth {
public:
  /// Both arguments must outlive this object.
  OpticalDepth(const DomainMedium &medium, const Model &model);

  /// The optical depth from @p start over a @p length in a unit @p direction. It is infinite if the
  /// line leaves the mesh. All ranks of the team call this.
  double along(const Position &start, const Position &direction, double length) const;

private:
  struct Line {
    Position at(double distance) const
    {
      Position place = start;
      return place += distance * direction;
    }

    Position start;
    Position direction;
  };
  struct Ball {
    Position centre;
    double radius;
  };

  /// The part of a @p span of the line that lies within the planes of the faces of a cell.
  Span part_in_cell(const Line &line, Span span, std::size_t cell) const;
  double integral_of(const Formula &formula, const Line &line, const Span &span, unsigned material,
                     int halvings = 0) const;

  const DomainMedium &medium;
  const DomainGrid &grid;
  const Model &model;
  /// A ball around each cell.
  std::vector<Ball> balls;
};

} // namespace MicroMacro::internal
