#include "ensemble/sampling/quantile_sketch.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace MicroMacro::internal {

namespace {

// A bucket's key is the sign, the exponent and the first seven binary digits of a double. That
// needs no logarithm, and is the same on every processor.
constexpr unsigned dropped_bits = 45;
constexpr std::uint32_t first_positive = 1U << (63 - dropped_bits);

std::uint32_t key_of(double value)
{
  const double size = std::abs(value);
  std::uint64_t bits = 0;
  std::memcpy(&bits, &size, sizeof(bits));
  const auto step = static_cast<std::uint32_t>(bits >> dropped_bits);
  return value < 0 ? first_positive - 1 - step : first_positive + step;
}

double lower_end(std::uint32_t key)
{
  const bool is_negative = key < first_positive;
  const std::uint64_t bits =
      std::uint64_t{is_negative ? first_positive - key : key - first_positive} << dropped_bits;
  double size = 0;
  std::memcpy(&size, &bits, sizeof(size));
  return is_negative ? -size : size;
}

} // namespace

void QuantileSketch::count(std::uint32_t key, std::uint64_t times)
{
  const auto place = std::lower_bound(keys.begin(), keys.end(), key) - keys.begin();
  if (keys.begin() + place == keys.end() || keys[place] != key) {
    keys.insert(keys.begin() + place, key);
    counts.insert(counts.begin() + place, 0);
  }
  counts.at(place) += times;
}

void QuantileSketch::add(double value)
{
  count(key_of(value), 1);
  gap = value < 0 ? Span{std::max(gap.low, value), gap.high}
                  : Span{gap.low, std::min(gap.high, value)};
}

void QuantileSketch::merge(const QuantileSketch &other)
{
  for (std::size_t k = 0; k < other.keys.size(); ++k)
    count(other.keys[k], other.counts.at(k));
  gap = {std::max(gap.low, other.gap.low), std::min(gap.high, other.gap.high)};
}

/// A checkpoint before format 4 has no gap. The middles of the nearest buckets stand in for it.
void QuantileSketch::bound_gap_by_buckets()
{
  for (const std::uint32_t key : keys) {
    const double middle = (lower_end(key) + lower_end(key + 1)) / 2;
    gap = key < first_positive ? Span{middle, gap.high} : Span{gap.low, std::min(gap.high, middle)};
  }
}

/// The samples of a bucket are taken to be evenly spread over it.
double QuantileSketch::order_statistic(std::uint64_t rank, const Span &extremes) const
{
  std::size_t k = 0;
  for (; k + 1 < keys.size() && rank >= counts.at(k); ++k)
    rank -= counts[k];
  const bool is_negative = keys.at(k) < first_positive;
  const bool borders_gap =
      is_negative ? rank + 1 == counts.at(k) && k + 1 < keys.size() && keys[k + 1] >= first_positive
                  : rank == 0 && k > 0 && keys[k - 1] < first_positive;
  if (borders_gap)
    return std::clamp(is_negative ? gap.low : gap.high, extremes.low, extremes.high);
  const double low = std::max(lower_end(keys[k]), extremes.low);
  const double high = std::min(lower_end(keys[k] + 1), extremes.high);
  return low + (high - low) * (static_cast<double>(rank) + 0.5) / static_cast<double>(counts.at(k));
}

double QuantileSketch::quantile(double level, const Span &extremes) const
{
  const auto last = std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}) - 1;
  const double place = level * static_cast<double>(last);
  const auto rank = static_cast<std::uint64_t>(place);
  const double below = order_statistic(rank, extremes);
  return below + (place - static_cast<double>(rank)) *
                     (order_statistic(std::min(rank + 1, last), extremes) - below);
}

} // namespace MicroMacro::internal
