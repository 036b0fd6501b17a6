// Finds the jumps, kinks and peaks of a formula along one axis, by three bisections. The first two
// use interval bounds: one leads to each place where the formula switches, and one to each peak
// that samples would miss. The third cuts the axis into panels on which polynomials fit. It also
// finds the jumps of a host's function, which has no bounds.

#include "expression/feature_search.h"

#include "base/text.h"

#include <algorithm>
#include <deque>
#include <limits>

namespace MicroMacro::internal {

namespace {

constexpr double rounding = std::numeric_limits<double>::epsilon();
// The budgets of one search, in evaluations of bounds and of values.
constexpr std::size_t most_bounds = 400'000;
constexpr std::size_t most_values = 4'000'000;
/// A relative difference below this is the rounding of a formula, and no feature.
constexpr double least_feature = 1e-11;
/// A panel whose polynomial has a smaller relative error is not cut further.
constexpr double good_fit = 1e-10;
/// A smaller relative error may come from a function that is computed inexactly.
constexpr double inexact_function = 1e-6;
/// A panel that spans fewer doubles than this is too narrow to be fitted.
constexpr double fewest_doubles_in_panel = 2000;

double middle(const Span &span)
{
  return span.low + span.width() / 2;
}

/// The break between two neighbouring doubles. It lies at the one with fewer digits, which is what
/// the user will have typed.
Break break_between(double before, double after)
{
  const double at = before <= 0 && after >= 0                              ? 0
                    : exact_text(before).size() < exact_text(after).size() ? before
                                                                           : after;
  return {at, before, after, true};
}

/// The value of the formula, or 0 where it is not finite. The search reaches places that no scheme
/// would, so that is no error here.
double finite_value(const Formula &formula, const Arguments &at)
{
  try {
    const double value = formula.evaluate(at);
    return std::isfinite(value) ? value : 0;
  } catch (const InputError &) {
    return 0;
  }
}

class FeatureSearch {
public:
  FeatureSearch(const std::shared_ptr<const Formula> &formula, const Box &box, unsigned axis,
                const std::vector<Arguments> &lattice, std::size_t n_samples)
      : formula(formula), box(box), axis(axis), lattice(lattice), span(box[axis]),
        n_samples(n_samples)
  {
    found.span = span;
    const unsigned mixed = formula->range(box).mixed;
    found.may_move =
        (mixed & bit(axis)) != 0 && (mixed & bit(axis_t)) != 0 && box[axis_t].width() > 0;
    found.profile = make_profile(!formula->is_opaque() && axis != axis_x &&
                                 ((mixed & bit(axis)) != 0 || box[axis_y].width() > 0));
  }

  SearchResult run()
  {
    std::vector<Break> known;
    for (const double place : formula->known_breaks(axis))
      known.push_back({place, place - 4 * rounding * std::abs(place) - tiny(),
                       place + 4 * rounding * std::abs(place) + tiny(), true});
    add_breaks(known);
    if (!formula->is_opaque()) {
      add_breaks(find_switches());
      find_hidden_peaks();
    }
    take_samples();
    if (const auto jumps = cut_into_panels();
        !jumps.empty() && (formula->is_opaque() || missed_switches)) {
      add_breaks(jumps);
      cut_into_panels();
    }
    return {found, representative_places()};
  }

private:
  struct Sample {
    double at;
    double value;
  };

  /// The least width that the search resolves near 0, where doubles lie arbitrarily close.
  double tiny() const { return 1e-30 * span.width(); }

  bool can_split(const Span &part) const
  {
    return part.width() > tiny() && middle(part) > part.low && middle(part) < part.high;
  }

  Range range_over(const Span &part) const
  {
    Box narrowed = box;
    narrowed[axis] = part;
    return formula->range(narrowed);
  }

  /// Reduces the formula to a function of this axis alone: a weighted sum of its values on the
  /// lattice, or with @p envelope a sum of its bounds. The envelope ignores a feature that moves
  /// with another variable, and shows one in a corner that the lattice does not reach. The
  /// irregular weights keep terms from cancelling.
  std::function<double(double)> make_profile(bool envelope) const
  {
    return [formula = formula, lattice = lattice, box = box, axis = axis, envelope](double place) {
      if (envelope) {
        Box at = box;
        at[axis] = {place, place};
        const Range range = formula->range(at);
        if (std::isfinite(range.high - range.low))
          return range.high + M_1_PI * range.low;
      }
      double sum = 0;
      double weight = 1;
      for (Arguments at : lattice) {
        at[axis] = place;
        sum += weight * finite_value(*formula, at);
        weight = 0.5 + std::fmod(weight * M_E, 1.);
      }
      return sum;
    };
  }

  /// The intervals between the breaks, each shortened by the rounding of its ends.
  std::vector<Span> pieces() const
  {
    std::vector<Span> parts = {{span.low + 64 * rounding * std::abs(span.low) + tiny(), 0}};
    for (const Break &one : found.breaks) {
      parts.back().high = std::max(parts.back().low, one.before);
      parts.push_back({one.after, 0});
    }
    parts.back().high =
        std::max(parts.back().low, span.high - 64 * rounding * std::abs(span.high) - tiny());
    return parts;
  }

  bool jumps_at(const Break &one) const
  {
    const auto differ = [](double a, double b) {
      return std::abs(a - b) > least_feature * std::max(std::abs(a), std::abs(b));
    };
    const auto jumps_in = [&](const auto &value) {
      // A jump must be larger than the slopes on its two sides, or a steep zero crossing would pass
      // for one.
      const double width = 8 * (one.after - one.before);
      const double left = value(one.before);
      const double right = value(one.after);
      const double slopes =
          std::abs(value(one.before - width) - left) + std::abs(value(one.after + width) - right);
      return differ(left, right) && std::abs(left - right) > slopes;
    };
    return jumps_in(found.profile) ||
           std::any_of(lattice.begin(), lattice.end(), [&](Arguments at) {
             return jumps_in([&](double place) {
               at[axis] = place;
               return finite_value(*formula, at);
             });
           });
  }

  void add_breaks(std::vector<Break> more)
  {
    more.insert(more.end(), found.breaks.begin(), found.breaks.end());
    found.breaks.clear();
    const double margin = 4 * tiny();
    for (Break one : joined_breaks(std::move(more)))
      if (one.at > span.low + margin && one.at < span.high - margin &&
          are_apart(one.at, span.low) && are_apart(one.at, span.high)) {
        one.is_jump = jumps_at(one);
        found.breaks.push_back(one);
      }
  }

  std::vector<Break> find_switches()
  {
    const auto parts = pieces();
    std::deque<Span> open(parts.begin(), parts.end());
    std::vector<Break> switches;
    for (std::size_t count = 0; !open.empty(); open.pop_front()) {
      const Span part = open.front();
      if (++count > most_bounds + parts.size()) {
        missed_switches = true;
        return {};
      }
      if ((range_over(part).breaks & bit(axis)) == 0)
        continue;
      if (!can_split(part)) {
        switches.push_back(break_between(part.low, part.high));
        continue;
      }
      open.push_back({part.low, middle(part)});
      open.push_back({middle(part), part.high});
    }
    return switches;
  }

  /// Bisects wherever the bounds exceed the sampled values. Bounds that are merely loose tighten as
  /// an interval is halved, and those of a hidden peak do not.
  void find_hidden_peaks()
  {
    std::deque<std::pair<Span, double>> open;
    for (const Span &piece : pieces()) {
      const auto count =
          static_cast<std::size_t>(std::ceil(n_samples / 4. * piece.width() / span.width()));
      for (std::size_t k = 0; k < count; ++k)
        open.emplace_back(Span{piece.low + piece.width() * k / count,
                               std::min(piece.high, piece.low + piece.width() * (k + 1) / count)},
                          0);
    }
    for (std::size_t left = most_bounds / 16 + open.size(); !open.empty() && left > 0;
         open.pop_front(), --left) {
      const auto [part, earlier_excess] = open.front();
      const Range bounds = range_over(part);
      Span seen{HUGE_VAL, -HUGE_VAL};
      for (const double place : {part.low, middle(part), part.high}) {
        const Range there = range_over({place, place});
        seen = {std::min(seen.low, there.low), std::max(seen.high, there.high)};
        places.push_back(
            {place, std::isfinite(there.high - there.low) ? std::max(there.high, -there.low) : 0});
      }
      const double excess = std::max(bounds.high - seen.high, seen.low - bounds.low);
      // The excess of loose bounds halves with the interval, which is well below this share.
      constexpr double lasting_share = 0.7;
      if (excess > least_feature * std::max(seen.high, -seen.low) &&
          excess >= lasting_share * earlier_excess && can_split(part)) {
        open.emplace_back(Span{part.low, middle(part)}, excess);
        open.emplace_back(Span{middle(part), part.high}, excess);
      }
    }
  }

  void take_samples()
  {
    std::vector<double> at;
    for (const Sample &place : places)
      at.push_back(place.at);
    for (const Span &piece : pieces())
      at.push_back(middle(piece));
    for (std::size_t k = 0; k < n_samples; ++k)
      at.push_back(span.low + span.width() * (k + M_1_PI) / n_samples);
    double largest = 0;
    for (const double place : distinct_places(at)) {
      const double previous = samples.empty() ? span.low : samples.back().at;
      samples.push_back({place, found.profile(place)});
      typical += std::abs(samples.back().value) * (place - previous) / span.width();
      largest = std::max(largest, std::abs(samples.back().value));
    }
    typical = std::max(typical, 1e-5 * largest);
  }

  struct Fit {
    /// The error of the fit and the range of the values. Both are relative to the values here, or
    /// to the typical ones if those are larger.
    double error;
    double variation;
  };

  /// How far a polynomial through nine Chebyshev points misses the ends of @p part and the samples
  /// in it.
  Fit fit(const Span &part) const
  {
    constexpr std::size_t n = 9;
    static const auto angles = [] {
      std::array<std::pair<double, double>, n> cosines_and_sines;
      for (std::size_t k = 0; k < n; ++k)
        cosines_and_sines[k] = {std::cos(M_PI * (k + 0.5) / n),
                                (k % 2 == 0 ? 1 : -1) * std::sin(M_PI * (k + 0.5) / n)};
      return cosines_and_sines;
    }();
    std::array<double, n> values{};
    for (std::size_t k = 0; k < n; ++k)
      values[k] = found.profile(middle(part) + part.width() / 2 * angles[k].first);
    Span seen{*std::min_element(values.begin(), values.end()),
              *std::max_element(values.begin(), values.end())};

    double error = 0;
    const auto compare = [&](double place, double value) {
      double sum = 0;
      double weights = 0;
      for (std::size_t k = 0; k < n; ++k) {
        const double weight = angles[k].second / (2 * (place - middle(part)) / part.width() -
                                                  angles[k].first + 1e-100);
        sum += weight * (values[k] - value);
        weights += weight;
      }
      error = std::max(error, std::abs(sum / weights));
      seen = {std::min(seen.low, value), std::max(seen.high, value)};
    };
    for (const double end : {part.low, part.high})
      compare(end, found.profile(end));
    auto sample = std::partition_point(samples.begin(), samples.end(),
                                       [&](const Sample &one) { return one.at < part.low; });
    for (; sample != samples.end() && sample->at <= part.high; ++sample)
      compare(sample->at, sample->value);

    const double size = std::max({typical, seen.high, -seen.low, 1e-300});
    const double from_rounding =
        16 * rounding * std::max(part.high, -part.low) / part.width() * seen.width();
    return {std::max(error - from_rounding, 0.) / size, seen.width() / size};
  }

  Break locate_jump(Span part) const
  {
    const double left = found.profile(part.low);
    const double right = found.profile(part.high);
    while (can_split(part)) {
      const double value = found.profile(middle(part));
      (std::abs(value - left) < std::abs(value - right) ? part.low : part.high) = middle(part);
    }
    return break_between(part.low, part.high);
  }

  /// Halves each panel until a polynomial fits. Returns the places where even the narrowest panel
  /// does not fit, which are jumps.
  std::vector<Break> cut_into_panels()
  {
    struct Panel {
      Span part;
      std::optional<std::size_t> parent;
    };
    std::deque<Panel> open;
    for (const Span &piece : pieces())
      open.push_back({piece, {}});
    std::vector<Break> jumps;
    std::vector<std::optional<std::size_t>> parents;
    auto &cuts = found.cuts;
    cuts.clear();
    for (std::size_t left = most_values / 11 / lattice.size() + open.size();
         !open.empty() && left > 0; open.pop_front(), --left) {
      const auto [part, parent] = open.front();
      if (!(part.width() > 0))
        continue;
      const auto [error, variation] = fit(part);
      if (part.width() < fewest_doubles_in_panel * rounding * std::abs(middle(part)) + tiny()) {
        if (variation > inexact_function && parent && cuts[*parent].error > inexact_function)
          jumps.push_back(locate_jump(part));
        continue;
      }
      // A small error that halving does not lessen is the rounding of the function itself.
      if (error < good_fit ||
          (error < inexact_function && parent && error > 0.6 * cuts[*parent].error))
        continue;
      open.push_back({{part.low, middle(part)}, cuts.size()});
      open.push_back({{middle(part), part.high}, cuts.size()});
      cuts.push_back({middle(part), error});
      parents.push_back(parent);
    }
    found.is_complete = std::all_of(open.begin(), open.end(), [&](const Panel &one) {
      return one.parent && cuts[*one.parent].error < coarse_detail;
    });
    for (std::size_t k = cuts.size(); k-- > 0;)
      if (parents[k])
        cuts[*parents[k]].error = std::max(cuts[*parents[k]].error, cuts[k].error);
    std::sort(cuts.begin(), cuts.end(), [](const auto &a, const auto &b) { return a.at < b.at; });
    return jumps;
  }

  /// The place of the largest value, the middle of the narrowest panel, and the middles of a few
  /// pieces between breaks.
  std::vector<double> representative_places() const
  {
    const auto &heights = places.empty() ? samples : places;
    std::vector<double> at = {
        std::max_element(heights.begin(), heights.end(), [](const Sample &a, const Sample &b) {
          return std::abs(a.value) < std::abs(b.value);
        })->at};
    if (const auto panels = found.narrow_panels(); !panels.empty())
      at.push_back(
          middle(*std::min_element(panels.begin(), panels.end(), [](const Span &a, const Span &b) {
            return a.width() < b.width();
          })));
    const auto parts = pieces();
    for (std::size_t k = 0; k < parts.size() && parts.size() > 1; k += 1 + parts.size() / 12 * 2)
      at.push_back(middle(parts[k]));
    return at;
  }

  const std::shared_ptr<const Formula> &formula;
  const Box &box;
  const unsigned axis;
  const std::vector<Arguments> &lattice;
  const Span span;
  const std::size_t n_samples;

  Features found;
  bool missed_switches = false;
  /// The places that the search for peaks visited, with the size of the formula there.
  std::vector<Sample> places;
  std::vector<Sample> samples;
  double typical = 0;
};

} // namespace

SearchResult search_features(const std::shared_ptr<const Formula> &formula, const Box &box,
                             unsigned axis, const std::vector<Arguments> &lattice,
                             std::size_t n_samples)
{
  return FeatureSearch(formula, box, axis, lattice, n_samples).run();
}

std::vector<Break> joined_breaks(std::vector<Break> breaks)
{
  std::sort(breaks.begin(), breaks.end(),
            [](const Break &a, const Break &b) { return a.at < b.at; });
  std::vector<Break> joined;
  for (const Break &next : breaks) {
    if (joined.empty() ||
        (are_apart(joined.back().at, next.at) && joined.back().after < next.before)) {
      joined.push_back(next);
      continue;
    }
    Break &last = joined.back();
    last = {exact_text(next.at).size() < exact_text(last.at).size() ? next.at : last.at,
            std::min(last.before, next.before), std::max(last.after, next.after),
            last.is_jump || next.is_jump};
  }
  return joined;
}

} // namespace MicroMacro::internal
