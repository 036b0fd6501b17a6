#include "time/graded_steps.h"

#include <algorithm>

namespace MicroMacro::internal {

GradedSteps::GradedSteps(const std::vector<double> &output_times, const std::vector<double> &stops,
                         double longest, bool is_split, double first_count)
    : pieces(make_schedule(output_times, HUGE_VAL, stops)), times(ordered_times(output_times)),
      longest(longest), first_count(first_count), levels(times.size() - 1),
      earlier_errors(levels.size(), HUGE_VAL)
{
  for (Segment &piece : pieces)
    piece.is_split = is_split ? 1 : 0;
}

Schedule GradedSteps::schedule() const
{
  Schedule steps;
  std::size_t gap = 0;
  for (const Segment &piece : pieces) {
    // A short piece is where something happens, so it gets more than its share of steps. A gap that
    // is short beside the time before it gets fewer. The counts are powers of two, so that equal
    // pieces can share their factors.
    const double length = piece.end - piece.start;
    const double wish = std::ldexp(first_count * std::sqrt(length / times[gap + 1]), levels[gap]);
    const double count = std::exp2(std::max(0., std::ceil(std::log2(wish) - 1e-9)));
    Segment segment = make_segment(piece.start, piece.end,
                                   std::min(length / count, std::ldexp(longest, -levels[gap])),
                                   total_steps(steps));
    segment.ends_at_output = piece.ends_at_output;
    segment.is_split = piece.is_split;
    steps.push_back(segment);
    gap += piece.ends_at_output;
  }
  return steps;
}

void GradedSteps::refine(const std::vector<double> &errors, double target, unsigned order)
{
  // If halving a gap's own steps did not lessen its error, the error comes from the gaps before it,
  // and those are refined too.
  int inherited = 0;
  for (std::size_t gap = levels.size(); gap-- > 0;) {
    const bool fails = errors[gap] > target;
    // The order predicts the halvings that are needed. A near miss is left to the next round.
    const double halvings =
        fails ? std::clamp(std::ceil(std::log2(errors[gap] / target) / order - 0.3), 1., 2.) : 0;
    levels[gap] += std::max(static_cast<int>(halvings), inherited);
    if (fails && errors[gap] > earlier_errors[gap] / 3)
      inherited = std::max(inherited, static_cast<int>(halvings));
    earlier_errors[gap] = fails ? errors[gap] : HUGE_VAL;
  }
}

void GradedSteps::halve_all()
{
  for (int &level : levels)
    ++level;
}

} // namespace MicroMacro::internal
