#include "problem/timed_data.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// The index of the first break that is not clearly before @p time.
std::size_t next_break(const std::vector<Break> &breaks, double time)
{
  return std::partition_point(
             breaks.begin(), breaks.end(),
             [&](const Break &one) { return one.at < time && are_apart(one.at, time); }) -
         breaks.begin();
}

} // namespace

TimedData::TimedData(const Features &features, std::vector<Coefficient> data, const Box &box)
    : found(features)
{
  const auto &breaks = found.breaks;
  for (std::size_t k = 0; k <= breaks.size(); ++k) {
    Box piece = box;
    piece[axis_t] = {k == 0 ? std::nextafter(found.span.low, HUGE_VAL) : breaks[k - 1].after,
                     k == breaks.size() ? found.span.high * (1 - 1e-14) : breaks[k].before};
    piece_is_constant.push_back(std::all_of(data.begin(), data.end(), [&](const Coefficient &one) {
      return (Formula::of(one).range(piece).varies() & bit(axis_t)) == 0;
    }));
    // Sampling a function with a kink gets its integral wrong by the square of the step over the
    // piece's length.
    if (!breaks.empty())
      resolved_step = std::min(resolved_step, piece[axis_t].width() / 8);
  }
  for (const Span &panel : found.narrow_panels())
    resolved_step = std::min(resolved_step, panel.width() / 2);
  if (!found.jumps().empty())
    resolved_step = 0;
}

double TimedData::time_inside(double time, bool is_start, const TimedData &planned) const
{
  const auto &breaks = planned.found.breaks;
  const std::size_t k = next_break(breaks, time);
  if (k < breaks.size() && !are_apart(breaks[k].at, time)) {
    const Break &own = found.breaks.size() == breaks.size() ? found.breaks[k] : breaks[k];
    return is_start ? own.after : own.before;
  }
  // The search for features stops short of the first and the last time, where the data may jump
  // too.
  if (!(found.span.width() > 0) || are_apart(time, is_start ? found.span.low : found.span.high))
    return time;
  return is_start ? time * (1 + 2e-14) + 1e-30 * found.span.width() : time * (1 - 2e-14);
}

std::vector<double>
TimedData::stage_values(const std::function<std::vector<double>(double)> &values_at, double start,
                        double length, const LoadTimes &times, const TimedData &planned) const
{
  // A steady state has the data of the very time that it is for.
  if (std::isinf(length))
    return values_at(start);
  std::vector<double> stages;
  for (std::size_t i = 0; i < times.count; ++i) {
    const auto values = values_at(
        time_inside(start + times.fractions[i] * length, times.fractions[i] == 0, planned));
    stages.insert(stages.end(), values.begin(), values.end());
  }
  if (length <= std::min(resolved_step, planned.resolved_step))
    return stages;

  const std::size_t size = stages.size() / times.count;
  std::vector<double> shift(size);
  static const QuadratureRule unit = gauss_rule(7);
  const QuadratureRule rule = found.rule_over({start, start + length}, unit);
  const double width = (start + length) - start;
  for (std::size_t q = 0; q < rule.size(); ++q) {
    const auto values = values_at(rule.points[q]);
    for (std::size_t k = 0; k < size; ++k)
      shift[k] += rule.weights[q] / width * (values[k] - stages[k]);
  }
  for (std::size_t k = 0; k < stages.size(); ++k)
    shift[k % size] -= times.weights[k / size] * (stages[k] - stages[k % size]);
  for (std::size_t k = 0; k < stages.size(); ++k)
    stages[k] += shift[k % size];
  return stages;
}

std::optional<std::size_t> TimedData::constant_piece(double start, double length) const
{
  const double end = start + length;
  const std::size_t piece = next_break(found.breaks, end);
  const auto is_before = [](double a, double b) { return a < b && are_apart(a, b); };
  if (std::isinf(length) || piece >= piece_is_constant.size() || !piece_is_constant[piece] ||
      is_before(found.span.high, end) ||
      is_before(start, piece == 0 ? found.span.low : found.breaks[piece - 1].at))
    return std::nullopt;
  return piece;
}

double TimedData::middle_of(std::size_t piece) const
{
  return ((piece == 0 ? found.span.low : found.breaks[piece - 1].at) +
          (piece == found.breaks.size() ? found.span.high : found.breaks[piece].at)) /
         2;
}

} // namespace MicroMacro::internal
