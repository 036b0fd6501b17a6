#include "expression/features.h"

#include "expression/feature_search.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// Values that are spread over the span. They avoid round fractions of it, where data often vanish
/// or switch.
std::vector<double> generic_values(const Span &span, std::size_t count)
{
  std::vector<double> values;
  for (std::size_t k = 0; k < count; ++k)
    values.push_back(span.low + span.width() *
                                    (static_cast<double>(k) + M_1_PI + 0.1 * M_SQRT2 * (k % 3)) /
                                    count);
  return values;
}

/// The points at which the search along @p axis evaluates the formula. They combine the
/// representative values of the other axes, in all ways as long as there are few.
std::vector<Arguments> lattice_across(unsigned axis,
                                      const std::array<std::vector<double>, n_axes> &representative)
{
  constexpr std::size_t most = 100;
  std::vector<Arguments> lattice(1);
  for (unsigned other = 0; other < n_axes; ++other) {
    const auto &values = representative[other];
    const std::size_t copies =
        other != axis && lattice.size() * values.size() <= most ? values.size() : 1;
    std::vector<Arguments> wider;
    for (std::size_t k = 0; k < lattice.size(); ++k)
      for (std::size_t copy = 0; copy < copies; ++copy)
        wider.emplace_back(lattice[k])[other] = values[(k + copy) % values.size()];
    lattice = std::move(wider);
  }
  return lattice;
}

} // namespace

bool are_apart(double a, double b)
{
  return std::abs(a - b) > 1e-14 * std::max(std::abs(a), std::abs(b));
}

std::vector<double> distinct_places(std::vector<double> places)
{
  std::sort(places.begin(), places.end());
  places.erase(std::unique(places.begin(), places.end(),
                           [](double a, double b) { return !are_apart(a, b); }),
               places.end());
  return places;
}

std::vector<double> Features::panel_ends(double detail) const
{
  std::vector<double> ends;
  for (const Break &one : breaks)
    ends.push_back(one.at);
  for (const Cut &cut : cuts)
    if (cut.error > detail)
      ends.push_back(cut.at);
  return distinct_places(ends);
}

std::vector<double> Features::jumps() const
{
  std::vector<double> places;
  for (const Break &one : breaks)
    if (one.is_jump)
      places.push_back(one.at);
  return places;
}

std::vector<Span> Features::narrow_panels() const
{
  auto ends = panel_ends(coarse_detail);
  ends.insert(ends.begin(), span.low);
  ends.push_back(span.high);
  std::vector<Span> panels;
  for (const Cut &cut : cuts)
    if (cut.error > coarse_detail) {
      const auto at = std::lower_bound(ends.begin() + 1, ends.end() - 1, cut.at);
      panels.push_back({at[-1], *at});
      if (at + 1 != ends.end())
        panels.push_back({*at, at[1]});
    }
  return panels;
}

QuadratureRule Features::rule_over(const Span &span, const QuadratureRule &unit) const
{
  std::vector<double> ends = {span.low, span.high};
  const auto add_inside = [&](const auto &places, auto matters) {
    auto place = std::partition_point(places.begin(), places.end(),
                                      [&](const auto &one) { return one.at <= span.low; });
    for (; place != places.end() && place->at < span.high; ++place)
      if (matters(*place) && are_apart(place->at, span.low) && are_apart(place->at, span.high))
        ends.push_back(place->at);
  };
  add_inside(breaks, [](const Break &) { return true; });
  // A Gauss rule has twice the degree of the fits, so it needs only the cuts with a large error.
  add_inside(cuts, [](const Cut &cut) { return cut.error > 1e-6; });
  std::sort(ends.begin(), ends.end());
  QuadratureRule rule;
  for (std::size_t k = 1; k < ends.size(); ++k)
    rule.append(unit, ends[k - 1], ends[k]);
  return rule;
}

void Features::merge(const Features &other)
{
  const auto by_place = [](const auto &a, const auto &b) { return a.at < b.at; };
  if (other.span.width() > span.width())
    span = other.span;
  cuts.insert(cuts.end(), other.cuts.begin(), other.cuts.end());
  std::sort(cuts.begin(), cuts.end(), by_place);
  breaks.insert(breaks.end(), other.breaks.begin(), other.breaks.end());
  breaks = joined_breaks(std::move(breaks));
  may_move = may_move || other.may_move;
  is_complete = is_complete && other.is_complete;
}

FeatureScan::FeatureScan(const Formula &formula, const Box &box, unsigned wanted)
    : formula(std::make_shared<Formula>(formula)), box(box)
{
  std::vector<unsigned> axes;
  for (unsigned axis = 0; axis < n_axes; ++axis) {
    along[axis].span = box[axis];
    const bool varies = (formula.axes() & bit(axis)) != 0 && box[axis].width() > 0;
    representative[axis] = generic_values(box[axis], !varies ? 1 : axis == axis_t ? 3 : 4);
    if (varies && (wanted & bit(axis)) != 0)
      axes.push_back(axis);
  }
  // Each axis but the last is searched twice. A flash in a thin layer shows along neither axis
  // until the features of the other are known.
  const auto generic = representative;
  for (std::size_t k = 0; k + 1 < 2 * axes.size(); ++k) {
    const unsigned axis = axes[k % axes.size()];
    // Without bounds, only the samples can show a feature, so there are more of them.
    const std::size_t n_samples = formula.is_opaque() ? 2048 : 256;
    const auto found =
        search_features(this->formula, box, axis, lattice_across(axis, representative), n_samples);
    along[axis] = found.features;
    representative[axis] = generic[axis];
    representative[axis].insert(representative[axis].end(), found.representative.begin(),
                                found.representative.end());
  }
}

void FeatureScan::rescan(unsigned axis, const Span &span)
{
  along[axis] = {};
  along[axis].span = box[axis] = span;
  if (formula && (formula->axes() & bit(axis)) != 0)
    along[axis] =
        search_features(formula, box, axis, lattice_across(axis, representative), 16).features;
}

} // namespace MicroMacro::internal
