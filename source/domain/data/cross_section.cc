#include "domain/data/cross_section.h"

#include "base/text.h"
#include "domain/data/limiter.h"
#include "expression/cubature/cubature.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// One cell by itself. A body is then integrated relative to its surroundings, and not to a far
/// denser part of the mesh.
class SingleCell : public Patches {
public:
  SingleCell(const Sites &cells, std::size_t cell)
      : Patches(cells.dimension, cells.axes), cells(cells), cell(cell)
  {
  }

  std::size_t size() const override { return 1; }
  Arguments origin(std::size_t /*patch*/) const override { return cells.origin(cell); }
  Position offset(std::size_t /*patch*/, const Position &unit) const override
  {
    return cells.offset(cell, unit);
  }
  bool is_curved(std::size_t /*patch*/) const override { return cells.is_curved(cell); }

private:
  const Sites &cells;
  const std::size_t cell;
};

/// The bounds of a @p formula over the box around the nodes of a cell, taken just inside it.
Range range_in_cell(const Formula &formula, const Sites &cells, std::size_t cell)
{
  Box box = box_at(as_arguments(cells.place_of(cell * cells.per_patch)));
  for (std::size_t point = cell * cells.per_patch; point < (cell + 1) * cells.per_patch; ++point) {
    const Arguments at = as_arguments(cells.place_of(point));
    for (const Axis axis : cells.axes)
      box[axis] = {std::min(box[axis].low, at[axis]), std::max(box[axis].high, at[axis])};
  }
  return formula.range(box);
}

/// Replaces the samples of a cell, at @p values, if they miss a feature. Returns whether they did.
bool integrate_in_cell(const Formula &formula, const Sites &cells, std::size_t cell, double *values)
{
  // The errors of many cells cancel, and the mesh makes a larger one at any jump that cuts its
  // cells.
  const double tolerance = cells.dimension == 2 ? 1e-4 : 2e-3;
  const auto &masses = cells.grid.shape(cell).masses;
  const SingleCell patch(cells, cell);
  const Cubature cubature(formula, patch, 0, tolerance, *Communicator::alone());
  const Cubature::PatchIntegral &whole = cubature.of_patches[0];
  const double miss = whole.value - std::inner_product(masses.begin(), masses.end(), values, 0.);
  if (!whole.has_jump && std::abs(miss) <= 10 * tolerance * whole.size)
    return false;
  double least = *std::min_element(values, values + masses.size());
  std::fill_n(values, masses.size(), 0.);
  cubature.for_each_part(0, [&](const Position &unit, double part) {
    cells.add_moments(cell, unit, part, values);
    Arguments at = cells.origin(cell);
    const Position offset = cells.offset(cell, unit);
    for (std::size_t k = 0; k < offset.size(); ++k)
      at[cells.axes[k]] += offset[k];
    least = std::min(least, formula.evaluate(at));
  });
  cells.divide_by_masses(cell, values);

  const double mean = whole.value / std::accumulate(masses.begin(), masses.end(), 0.);
  least = std::min(least, mean);
  // Values may undershoot to this share of the least one. A higher floor would smear the feature
  // more.
  constexpr double least_share = 0.1;
  limit_from_below(least - (1 - least_share) * std::abs(least), masses,
                   &cells.grid.points[cell * masses.size()], values);
  return true;
}

} // namespace

CrossSection cross_section_on(const DomainGrid &grid, const Coefficient &section,
                              const std::string &key, DataRule rule)
{
  if (rule.is_sampled)
    return {PointSampler(grid, section, key).at_all_points()};
  const Formula &formula = Formula::of(section);
  formula.require_cover(axis_x, grid.extent[0]);
  const Sites cells(grid);
  std::vector<double> values(grid.n_points());
  const bool goes_by_cell = !formula.is_opaque() && (formula.axes() & ~bit(axis_material)) == 0;
  for (std::size_t point = 0; point < values.size(); ++point)
    if (goes_by_cell && point % grid.per_cell != 0)
      values[point] = values[point - 1];
    else if (const PhasePoint place = cells.place_of(point);
             !std::isfinite(values[point] = section.at(place)))
      throw InputError(key, "the value is not finite at " + position_text(place.x, grid.dimension));
  if (formula.is_opaque() || (formula.axes() & position_axes & ~bit(axis_material)) == 0)
    return {std::move(values)};
  bool cuts_cells = false;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    double *own = &values[cell * grid.per_cell];
    const Range range = range_in_cell(formula, cells, cell);
    const auto [least, greatest] = std::minmax_element(own, own + grid.per_cell);
    // Bounds that are merely loose exceed the samples by about as much as those vary.
    const double excess = std::max(range.high - *greatest, *least - range.low);
    const bool may_hide_peak =
        std::isfinite(excess) &&
        excess > 2 * (*greatest - *least) + 0.01 * std::max(*greatest, -*least);
    // A peak may also stand on a node, whose sample then says little of the cell.
    const bool is_steep = *greatest - *least > std::abs(*greatest + *least) / 2;
    if ((range.stepwise & position_axes) != 0 || may_hide_peak || is_steep)
      cuts_cells = integrate_in_cell(formula, cells, cell, own) || cuts_cells;
  }
  return {std::move(values), cuts_cells};
}

} // namespace MicroMacro::internal
