#include "problem/tally.h"

#include "base/text.h"
#include "expression/cubature/cubature.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

const char *const tally_key = "Output/Tally";

/// A box in the unit cube of one cell.
class PartOfCell : public Patches {
public:
  PartOfCell(const CellPatches &cells, std::size_t cell)
      : Patches(cells.dimension, cells.axes), cells(cells), cell(cell)
  {
  }

  std::size_t size() const override { return 1; }
  Arguments origin(std::size_t /*patch*/) const override { return cells.origin(cell); }
  Position offset(std::size_t /*patch*/, const Position &unit) const override
  {
    return cells.offset(cell, in_cell(unit));
  }
  bool is_curved(std::size_t /*patch*/) const override { return cells.is_curved(cell); }

  Position in_cell(Position unit) const
  {
    for (std::size_t r = 0; r < dimension; ++r)
      unit[r] = box.low[r] + unit[r] * (box.high[r] - box.low[r]);
    return unit;
  }

  /// Cuts the box down to the @p spans of the coordinates, if the cell is a box along the axes.
  /// Returns whether it is.
  bool clip_to(const std::array<Span, 3> &spans)
  {
    const Position diagonal = cells.offset(cell, {1, 1, 1});
    const double rounding = 1e-9 * length_of(diagonal);
    UnitBox clipped;
    Position sum{};
    for (std::size_t r = 0; r < dimension; ++r) {
      Position corner{};
      corner[r] = 1;
      const Position edge = cells.offset(cell, corner);
      const std::size_t axis =
          std::max_element(edge.begin(), edge.end(),
                           [](double a, double b) { return std::abs(a) < std::abs(b); }) -
          edge.begin();
      const auto unit_of = [&](double x) {
        return std::clamp((x - cells.origin(cell)[axes[axis]]) / edge[axis], 0., 1.);
      };
      clipped.low[r] = std::min(unit_of(spans[axis].low), unit_of(spans[axis].high));
      clipped.high[r] = std::max(unit_of(spans[axis].low), unit_of(spans[axis].high));
      Position along{};
      along[axis] = edge[axis];
      if (length_of(edge - along) > rounding)
        return false;
      sum += edge;
    }
    if (is_curved(0) || length_of(sum - diagonal) > rounding)
      return false;
    box = clipped;
    return true;
  }

private:
  const CellPatches &cells;
  const std::size_t cell;
  UnitBox box;
};

/// Integrates over one cell of the mesh, apart for each cell of the grid that it reaches.
class CellTally {
public:
  /// The index of each such cell of the grid, with the weights of the field in it.
  using Parts = std::vector<std::pair<std::size_t, NodeWeights>>;

  CellTally(const TallyGrid &grid, const CellPatches &cells, std::size_t cell)
      : grid(grid), cells(cells), cell(cell), inside(box_at(cells.origin(cell)))
  {
    // The coordinates of a mesh file are rounded, so a cell may reach this share of itself into a
    // neighbour on the grid without being cut.
    constexpr double slack = 1e-4;
    const auto bounds = cells.bounds_of(cell);
    for (std::size_t axis = 0; axis < grid.dimension; ++axis) {
      const double width = grid.extent[axis].width() / static_cast<double>(grid.counts[axis]);
      const auto index_at = [&](double x) {
        return static_cast<std::size_t>(std::clamp((x - grid.extent[axis].low) / width, 0.,
                                                   static_cast<double>(grid.counts[axis] - 1)));
      };
      const double margin = slack * std::min(width, bounds[axis].width());
      first[axis] = index_at(bounds[axis].low + margin);
      last[axis] = index_at(bounds[axis].high - margin);
      inside[cells.axes[axis]] = {bounds[axis].low + slack * margin,
                                  bounds[axis].high - slack * margin};
    }
  }

  /// Adds the integrals of a @p weight times a @p field to the @p tally.
  void add(const Formula &weight, const std::vector<double> &field, std::vector<double> &tally)
  {
    const Range range = weight.range(inside);
    const bool is_constant = range.low == range.high;
    if (is_constant && range.low == 0)
      return;
    if (is_constant && of_one.empty())
      of_one =
          first == last ? Parts{{index_of(first), cells.masses_of(cell)}} : parts_of(Formula(1.));
    if (!is_constant && std::exchange(last_weight, &weight) != &weight) {
      // The cubature passes over values that are not finite, and this refuses them.
      Arguments middle;
      for (std::size_t axis = 0; axis < n_axes; ++axis)
        middle[axis] = inside[axis].low + inside[axis].width() / 2;
      if (!std::isfinite(weight(middle)))
        throw InputError(tally_key, "the weight is not finite");
      of_last_weight = parts_of(weight);
    }
    for (const auto &[index, weights] : is_constant ? of_one : of_last_weight)
      tally[index] += (is_constant ? range.low : 1) * weights.of(field);
  }

private:
  using Indices = std::array<std::size_t, 3>;

  std::size_t index_of(const Indices &at) const
  {
    return at[0] + grid.counts[0] * (at[1] + grid.counts[1] * at[2]);
  }

  Parts parts_of(const Formula &weight) const
  {
    Parts parts;
    for (std::size_t z = first[2]; z <= last[2]; ++z)
      for (std::size_t y = first[1]; y <= last[1]; ++y)
        for (std::size_t x = first[0]; x <= last[0]; ++x)
          parts.emplace_back(index_of({x, y, z}), weights_in({x, y, z}, weight));
    return parts;
  }

  NodeWeights weights_in(const Indices &at, Formula weight) const
  {
    std::array<Span, 3> spans;
    for (std::size_t axis = 0; axis < grid.dimension; ++axis)
      spans[axis] = {at[axis] > first[axis] ? grid.plane(axis, at[axis]) : -HUGE_VAL,
                     at[axis] < last[axis] ? grid.plane(axis, at[axis] + 1.) : HUGE_VAL};
    PartOfCell part(cells, cell);
    const bool is_clipped = part.clip_to(spans);
    for (std::size_t axis = 0; axis < grid.dimension && !is_clipped; ++axis) {
      const Formula x(tally_key, "x", {{"x", cells.axes[axis]}}, {});
      for (const auto &[end, is_low] :
           {std::pair{spans[axis].low, true}, {spans[axis].high, false}})
        if (std::isfinite(end))
          weight = Formula::combined(weight, Binary::multiply,
                                     is_low ? Formula::combined(Formula(end), Binary::less, x)
                                            : Formula::combined(x, Binary::less, Formula(end)));
    }
    // A slanted plane in a volume costs as the inverse of the tolerance.
    const double tolerance = std::array{1e-10, 1e-4, 2e-3}[grid.dimension - 1];
    NodeWeights weights = cells.masses_of(cell);
    for (auto &term : weights.terms)
      term.second = 0;
    const Cubature cubature(weight, part, 0, tolerance, *Communicator::alone());
    cubature.for_each_part(0, [&](const Position &unit, double amount) {
      const NodeWeights shapes = cells.weights_at(cell, part.in_cell(unit));
      for (std::size_t a = 0; a < shapes.terms.size(); ++a)
        weights.terms[a].second += amount * shapes.terms[a].second;
    });
    return weights;
  }

  const TallyGrid &grid;
  const CellPatches &cells;
  const std::size_t cell;
  /// The ranges of the variables just inside the cell.
  Box inside;
  Indices first = {};
  Indices last = {};
  Parts of_one;
  const Formula *last_weight = nullptr;
  Parts of_last_weight;
};

} // namespace

TallyGrid::TallyGrid(const Discretization &discretization)
    : dimension(discretization.space().dimension()),
      extent(discretization.description().patches()->extent)
{
  std::copy_n(discretization.problem().detectors.tally_cells.begin(), dimension, counts.begin());
}

void fill_in_tallies(const Discretization &discretization, const std::vector<Fields *> &all)
{
  const auto &given = discretization.problem().detectors.tally;
  if (!given)
    return;
  struct Term {
    Coefficient weight;
    std::vector<double> density;
    std::vector<double> &tally;
  };
  const TallyGrid grid(discretization);
  const Space &space = discretization.space();
  std::vector<Term> terms;
  for (std::size_t group = 0; group < space.n_groups(); ++group) {
    const Coefficient weight = discretization.weight_in_group(*given, group);
    for (Fields *fields : all) {
      fields->tally.assign(grid.size(), 0.);
      terms.push_back(
          {weight_at(weight, fields->time), space.of_group(fields->density, group), fields->tally});
    }
  }
  const auto cells = discretization.description().patches();
  for (std::size_t cell = 0; cell < cells->size(); ++cell) {
    CellTally of_cell(grid, *cells, cell);
    for (const Term &term : terms)
      of_cell.add(Formula::of(term.weight), term.density, term.tally);
  }
  for (Fields *fields : all)
    space.team().sum(fields->tally.data(), grid.size());
}

} // namespace MicroMacro::internal
