#include "derivatives/differences.h"

#include "base/text.h"
#include "time/path.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace MicroMacro::internal {
namespace {

/// The runs are solved to this tolerance, so that their differences keep their digits.
constexpr double tight_tolerance = 1e-12;
/// The first spacing, as a share of the constant.
constexpr double first_spacing = 1e-3;
/// Each further trial changes the spacing by this factor.
constexpr double change_of_spacing = 16;
constexpr int most_trials = 12;
/// If the differences of second order are this close, that of fourth order is right to about 1e-6.
constexpr double close_enough = 1e-3;
/// Beyond this, the user is warned. The runs are then not smooth in the constant, and the error of
/// the derivative is a few times that distance.
constexpr double doubtful = 2e-3;
constexpr double error_over_doubt = 4;
/// A smaller relative change between the runs is mostly the error of their solves.
constexpr double least_change = 1e-7;

using Means = std::vector<std::vector<double>>;

/// A difference quotient: the factors of the runs at multiples of the spacing. `lower` gives the
/// quotient of second order.
struct Stencil {
  std::vector<int> offsets;
  std::vector<double> factors;
  std::vector<double> lower;
};

const Stencil central_stencil = {
    {-2, -1, 1, 2}, {1. / 12, -2. / 3, 2. / 3, -1. / 12}, {0, -0.5, 0.5, 0}};
const Stencil one_sided_stencil = {
    {0, 1, 2, 3, 4}, {-25. / 12, 4, -3, 4. / 3, -1. / 4}, {-1.5, 2, -0.5, 0, 0}};

struct Quotient {
  Means derivatives;
  /// Its distance from the quotient of second order, relative to its largest value.
  double doubt = 0;
  /// The change over one spacing, relative to the largest density.
  double change = 0;
};

class Differences {
public:
  Differences(const Discretization &given, const Rediscretize &rediscretize,
              const Variation &variation, const Schedule &schedule, const Interrupt &interrupt)
      : given(given), rediscretize(rediscretize), variation(variation), schedule(schedule),
        interrupt(interrupt)
  {
  }

  /// Where the problem ends at the value, as for a cross section of 0, it uses one side.
  Quotient at_spacing(double spacing) const
  {
    try {
      return quotient(central_stencil, spacing);
    } catch (const InputError &) {
      try {
        return quotient(one_sided_stencil, spacing);
      } catch (const InputError &) {
        return quotient(one_sided_stencil, -spacing);
      }
    }
  }

  std::optional<Quotient> if_valid(double spacing) const
  {
    try {
      return at_spacing(spacing);
    } catch (const InputError &) {
      return std::nullopt;
    }
  }

private:
  /// The steps that end on a jump of the data move with it, since a step cannot tell where inside
  /// it a jump lies.
  Schedule steps_for(const Discretization &varied) const
  {
    const auto from = given.timed_data().features().jumps();
    const auto to = varied.timed_data().features().jumps();
    Schedule moved = schedule;
    for (std::size_t k = 0; k + 1 < moved.size() && from.size() == to.size(); ++k) {
      const std::size_t jump = std::find(from.begin(), from.end(), moved[k].end) - from.begin();
      if (jump < from.size() && moved[k].ends_at_output == 0 && to[jump] > moved[k].start &&
          to[jump] < moved[k + 1].end)
        moved[k].end = moved[k + 1].start = to[jump];
    }
    return moved;
  }

  Means means_at(double value) const
  {
    Means means;
    given.team().together([&] {
      Problem problem = variation.problem_at(value);
      problem.solver.tolerance = tight_tolerance;
      const auto varied = rediscretize(problem);
      if (varied->layout().n_nodes != given.layout().n_nodes)
        throw InputError(sensitivities_key, "the nodes change with " + in_quotes(variation.name));
      if (problem.time.steady)
        varied->check_step(HUGE_VAL);
      for (Fields &fields : mean_fields(*varied, steps_for(*varied), interrupt)) {
        fields.density.resize(given.layout().n_nodes);
        means.push_back(std::move(fields.density));
      }
    });
    if (given.problem().time.steady)
      means.erase(means.begin());
    return means;
  }

  Quotient quotient(const Stencil &stencil, double spacing) const
  {
    Quotient result;
    Means lower;
    Means first;
    for (std::size_t s = 0; s < stencil.offsets.size(); ++s) {
      const Means means = means_at(variation.value + stencil.offsets[s] * spacing);
      if (s == 0) {
        first = means;
        lower = result.derivatives = Means(means.size(), std::vector<double>(means[0].size()));
      }
      // The factors sum to 0, and a density that does not change then has the derivative 0 exactly.
      for (std::size_t k = 0; k < means.size(); ++k)
        for (std::size_t i = 0; i < means[k].size(); ++i) {
          result.derivatives[k][i] += stencil.factors[s] * (means[k][i] - first[k][i]) / spacing;
          lower[k][i] += stencil.lower[s] * (means[k][i] - first[k][i]) / spacing;
        }
    }
    for (std::size_t k = 0; k < lower.size(); ++k) {
      std::transform(lower[k].begin(), lower[k].end(), result.derivatives[k].begin(),
                     lower[k].begin(), std::minus<>());
      const double size = largest(result.derivatives[k]);
      const double change = size > 0 ? size * std::abs(spacing) / largest(first[k]) : 0;
      result.change = std::max(result.change, change);
      result.doubt =
          change > least_change ? std::max(result.doubt, largest(lower[k]) / size) : result.doubt;
    }
    return result;
  }

  double largest(const std::vector<double> &field) const
  {
    const auto [low, high] = std::minmax_element(field.begin(), field.end());
    return given.team().maximum(std::max(-*low, *high));
  }

  const Discretization &given;
  const Rediscretize &rediscretize;
  const Variation &variation;
  const Schedule &schedule;
  const Interrupt &interrupt;
};

} // namespace

Sensitivity sensitivity_by_differences(const Discretization &given,
                                       const Rediscretize &rediscretize, const Variation &variation,
                                       const Schedule &schedule, const Interrupt &interrupt)
{
  const Differences differences(given, rediscretize, variation, schedule, interrupt);
  double spacing = first_spacing * (variation.value != 0 ? std::abs(variation.value) : 1);
  Quotient best = differences.at_spacing(spacing);
  // A constant that is 0 or tiny tells nothing of the scale on which it matters.
  for (int trial = 0; trial < most_trials && best.change < least_change; ++trial) {
    const double widest = variation.may_go_far && best.change > 0 ? HUGE_VAL : first_spacing;
    const double wider = std::min(widest, spacing * change_of_spacing * least_change / best.change);
    const auto other = wider > spacing ? differences.if_valid(wider) : std::nullopt;
    if (!other || other->doubt > doubtful)
      break;
    best = *other;
    spacing = wider;
  }
  for (int trial = 0; trial < most_trials && best.doubt > close_enough; ++trial) {
    Quotient other = differences.at_spacing(spacing /= change_of_spacing);
    if (other.change < least_change ||
        (other.doubt > best.doubt / 2 && other.change < first_spacing))
      break;
    best = std::move(other);
  }
  Sensitivity sensitivity{variation.name, std::move(best.derivatives)};
  if (best.doubt > doubtful)
    sensitivity.warning =
        concat(sensitivities_key, ": the derivative in ", in_quotes(variation.name),
               " is uncertain by about ", std::setprecision(2),
               std::min(99., 100 * error_over_doubt * best.doubt),
               " %, since the discrete solution is not smooth in it; smooth the jumps that it "
               "moves, or refine the mesh there");
  return sensitivity;
}

} // namespace MicroMacro::internal
