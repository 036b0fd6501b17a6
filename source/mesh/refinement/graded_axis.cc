#include "mesh/refinement/graded_axis.h"

#include "mesh/axis.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace MicroMacro::internal {

/// A cell must span some hundreds of doubles, and must not vanish beside the whole near x = 0.
bool can_hold_cell(const Span &span, double x, double width)
{
  return width > 1e-13 * std::abs(x) && width > 1e-28 * span.width();
}

std::vector<double> graded_vertices(const std::vector<double> &vertices,
                                    const std::vector<double> &ends,
                                    const std::vector<BoundaryLayer> &layers, double fraction)
{
  const Span span = {vertices.front(), vertices.back()};
  std::set<double> all;
  for (const double x : with_vertices_at(vertices, ends))
    if (all.empty() || x == span.high ||
        (can_hold_cell(span, x, x - *all.rbegin()) && can_hold_cell(span, x, span.high - x)))
      all.insert(x);
  for (const BoundaryLayer &layer : layers)
    for (double distance = fraction * layer.thickness; distance < layer.room / 2; distance *= 4) {
      const double x = layer.at + layer.direction * distance;
      const auto above = all.upper_bound(x);
      if (!can_hold_cell(span, x, distance) || above == all.begin() || above == all.end())
        distance = std::max(distance, 1e-30 * span.width());
      else if (std::min(*above - x, x - *std::prev(above)) > distance / 2)
        all.insert(x);
    }
  return {all.begin(), all.end()};
}

std::vector<double> thinned(const std::vector<double> &vertices, std::size_t stride)
{
  std::vector<double> kept;
  for (std::size_t k = 0; k + 1 < vertices.size(); k += stride)
    kept.push_back(vertices[k]);
  kept.push_back(vertices.back());
  return kept;
}

std::vector<double> halved(const std::vector<double> &vertices, double width)
{
  std::vector<double> finer = {vertices.front()};
  for (std::size_t k = 1; k < vertices.size(); ++k) {
    if (vertices[k] - vertices[k - 1] > std::max(width, 2e-13 * std::abs(vertices[k])))
      finer.push_back((vertices[k - 1] + vertices[k]) / 2);
    finer.push_back(vertices[k]);
  }
  return finer;
}

std::vector<double> with_largest_halved(const std::vector<double> &vertices)
{
  // This is below a half, so that rounding does not decide for the cells of half the largest width.
  constexpr double least_share_of_largest = 0.4;
  std::vector<double> widths(vertices.size());
  std::adjacent_difference(vertices.begin(), vertices.end(), widths.begin());
  return halved(vertices,
                least_share_of_largest * *std::max_element(widths.begin() + 1, widths.end()));
}

} // namespace MicroMacro::internal
