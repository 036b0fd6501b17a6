#include "domain/errors/marking.h"

#include "mesh/refinement/graded_axis.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// Marks the parts with the most error for their cost, until they hold this @p share of all
/// (Dörfler 1996). Parts that only rounding tells apart are marked together, which keeps
/// symmetries.
std::vector<std::uint8_t> mark_bulk(const std::vector<double> &errors,
                                    const std::vector<double> &costs, double share)
{
  constexpr double same_gain = 0.999;
  const auto gain = [&](std::size_t k) { return errors[k] / costs[k]; };
  std::vector<std::size_t> order(errors.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return gain(a) > gain(b); });
  double left = share * std::accumulate(errors.begin(), errors.end(), 0.);
  double least_gain = 0;
  std::vector<std::uint8_t> marks(errors.size());
  for (const std::size_t k : order) {
    if (left < 0 && gain(k) < same_gain * least_gain)
      break;
    least_gain = left < 0 ? least_gain : gain(k);
    left -= errors[k];
    marks[k] = 1;
  }
  return marks;
}

/// Halves the marked intervals of the @p axes. One that holds much of the error is cut in four.
std::vector<std::vector<double>> with_intervals_split(const std::vector<std::vector<double>> &axes,
                                                      const std::vector<CellError> &errors,
                                                      double share)
{
  constexpr double dominant_share = 0.3;
  constexpr double least_share_for_quarters = 0.85;
  std::vector<double> of_intervals;
  std::vector<double> costs;
  for (std::size_t r = 0, stride = 1; r < axes.size(); stride *= axes[r++].size() - 1) {
    const std::size_t first = of_intervals.size();
    const std::size_t count = axes[r].size() - 1;
    of_intervals.resize(first + count);
    costs.resize(first + count, 1. / static_cast<double>(count));
    for (std::size_t cell = 0; cell < errors.size(); ++cell)
      of_intervals[first + cell / stride % count] += errors[cell][r];
  }
  const auto marks = mark_bulk(of_intervals, costs, share);
  const double total = std::accumulate(of_intervals.begin(), of_intervals.end(), 0.);

  std::vector<std::vector<double>> finer;
  std::size_t interval = 0;
  for (const auto &vertices : axes) {
    auto &own = finer.emplace_back(1, vertices.front());
    for (std::size_t k = 1; k < vertices.size(); ++k, ++interval) {
      std::vector<double> parts = {vertices[k - 1], vertices[k]};
      if (marks[interval] != 0)
        parts = halved(parts);
      if (share > least_share_for_quarters && of_intervals[interval] > dominant_share * total)
        parts = halved(parts);
      own.insert(own.end(), parts.begin() + 1, parts.end());
    }
  }
  return finer;
}

} // namespace

MeshChoice with_marked_cells_split(MeshChoice choice, const std::vector<CellError> &errors,
                                   double share)
{
  // A cell that is split locally costs about this many times its children. Its neighbours follow,
  // and those with hanging faces lose an order and must be solved by elimination, which is dear in
  // space.
  const double cost_of_local_cell = choice.axes.size() > 2 ? 20 : 3;
  // A smaller mesh costs too little for that choice to matter.
  const double least_cells_for_local = choice.axes.size() > 2 ? 3000 : 400;
  std::vector<double> of_cells;
  of_cells.reserve(errors.size());
  for (const CellError &error : errors)
    of_cells.push_back(error[0] + error[1] + error[2]);
  auto marks = mark_bulk(of_cells, std::vector(errors.size(), 1.), share);

  if (!choice.axes.empty() && choice.marks.empty()) {
    auto axes = with_intervals_split(choice.axes, errors, share);
    double n_cells = 1;
    for (const auto &vertices : axes)
      n_cells *= static_cast<double>(vertices.size() - 1);
    const double added_locally =
        ((1U << axes.size()) - 1) * std::accumulate(marks.begin(), marks.end(), 0.);
    if (n_cells < least_cells_for_local ||
        n_cells - static_cast<double>(errors.size()) <= cost_of_local_cell * added_locally) {
      choice.axes = std::move(axes);
      return choice;
    }
  }
  choice.marks.push_back(std::move(marks));
  return choice;
}

} // namespace MicroMacro::internal
