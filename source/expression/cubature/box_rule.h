#pragma once

#include "expression/cubature/patches.h"

#include <functional>
#include <optional>

namespace MicroMacro::internal {

/// A box in the unit cube of a patch.
struct UnitBox {
  Position low = {0, 0, 0};
  Position high = {1, 1, 1};
};

/// The integral of a formula over one box of a patch, with what is known of its error.
struct BoxIntegral {
  std::size_t patch = 0;
  UnitBox box;
  double value = 0;
  /// The integral of the absolute value.
  double size = 0;
  double error = 0;
  /// The axis of the unit cube along which halving the box gains most.
  unsigned axis_to_halve = 0;
  /// Whether a jump was found inside the box.
  bool has_jump = false;
};

/// Integrates a formula over boxes of one patch. It takes Gauss points on lines, and finds the
/// jumps on each line from the formula's bounds. A value that is not finite counts as 0.
class BoxRule {
public:
  /// Gets a point of the unit cube, and the part of the integral that belongs to it.
  using Visitor = std::function<void(const Position &unit, double part)>;

  /// The patches supply all arguments but the @p time.
  BoxRule(const Formula &formula, const Patches &patches, std::size_t patch, double time);

  BoxIntegral integrate(const UnitBox &box) const;
  void for_each_part(const UnitBox &box, const Visitor &visit) const;

private:
  struct LineRule;
  struct Sums;

  double value_at(const Position &unit) const;
  double jacobian_at(const Position &unit) const;
  /// The bounds over a box, which may be flat along some axes.
  Range range_over(const UnitBox &box) const;
  /// The bounds between two offsets: over the box that they span, and along the straight line.
  Range range_along(const Position &begin, const Position &end) const;
  Range range_between(const Position &low, const Position &high) const;
  /// The lengths of a box's edges, counted only along the variables in @p axes.
  Position lengths_of(const UnitBox &box, unsigned axes) const;
  unsigned axis_across_jumps(const UnitBox &box, const Range &range) const;
  std::vector<double> jumps_on_line(const Position &unit, unsigned axis, const Span &span) const;
  std::optional<Span> jump_by_values(Position unit, unsigned axis, Span span, double width) const;
  void add_piece(Position unit, double end, double line_weight, const LineRule &along,
                 const Visitor &visit, Sums &sums) const;
  /// Lays lines through a box by the rule @p across, and integrates between their jumps by the rule
  /// @p along.
  Sums sum_over(const UnitBox &box, const Range &range, const LineRule &across,
                const LineRule &along, const Visitor &visit) const;

  const Formula &formula;
  const Patches &patches;
  const std::size_t patch;
  Arguments origin;
};

} // namespace MicroMacro::internal
