// The number type for the directions that a sweep computes at once: a PackOf, or a single double.
#pragma once

#include "machine/pack.h"

namespace MicroMacro::internal {
inline namespace MICROMACRO_LANES {

template <std::size_t width>
using Bundle = std::conditional_t<width == 1, double, PackOf<width>>;

template <typename Value>
constexpr std::size_t width_of = sizeof(Value) / sizeof(double);

/// The bundle at an address that is aligned for it.
template <typename Value>
Value &bundle_at(double *values)
{
  return *reinterpret_cast<Value *>(values);
}

template <typename Value>
const Value &bundle_at(const double *values)
{
  return *reinterpret_cast<const Value *>(values);
}

/// Reads or writes a bundle at an address that need not be aligned.
template <typename Value>
Value load_bundle(const double *values)
{
  Value bundle;
  if constexpr (width_of<Value> == 1)
    bundle = *values;
  else
    for (std::size_t r = 0; r < Value::n_parts; ++r)
      __builtin_memcpy(&bundle.parts[r], values + r * Value::part_lanes, sizeof(bundle.parts[r]));
  return bundle;
}

template <typename Value>
void store_bundle(const Value &bundle, double *values)
{
  if constexpr (width_of<Value> == 1)
    *values = bundle;
  else
    for (std::size_t r = 0; r < Value::n_parts; ++r)
      __builtin_memcpy(values + r * Value::part_lanes, &bundle.parts[r], sizeof(bundle.parts[r]));
}

/// One lane of a register in memory. GCC's own subscript would rewrite the whole register.
template <typename Part>
double &lane_of(Part &part, std::size_t lane)
{
  return reinterpret_cast<double *>(&part)[lane];
}

/// These take a double or a register.
template <typename Value>
Value negative_part(Value value)
{
  return value < 0 ? -value : Value{};
}

template <typename Value>
Value magnitude(Value value)
{
  return value < -value ? -value : value;
}

template <std::size_t width>
PackOf<width> negative_part(PackOf<width> pack)
{
  for (auto &part : pack.parts)
    part = negative_part(part);
  return pack;
}

inline double sum_of_lanes(double value)
{
  return value;
}

inline double sum_of_lanes(const PackOf<4> &pack)
{
  const auto lane = [&](std::size_t k) {
    return pack.parts[k / PackOf<4>::part_lanes][k % PackOf<4>::part_lanes];
  };
  return (lane(0) + lane(2)) + (lane(1) + lane(3));
}

/// Adds the sums of the lanes of as many bundles as a register holds to @p sums. They have the
/// order of sum_of_lanes(), in a third of its instructions.
template <std::size_t width>
[[gnu::always_inline]] inline void add_register_of_sums(const PackOf<width> *packs, double *sums)
{
  using Part = typename PackOf<width>::Part;
  const auto at = [&](std::size_t k) {
    if constexpr (PackOf<width>::n_parts == 2)
      return packs[k].parts[0] + packs[k].parts[1];
    else
      return packs[k].parts[0];
  };
  Part all;
  __builtin_memcpy(&all, sums, sizeof(all));
  if constexpr (PackOf<width>::part_lanes == 8) {
    const auto by_four = [](auto x, auto y) {
      return __builtin_shufflevector(x, y, 0, 1, 2, 3, 8, 9, 10, 11) +
             __builtin_shufflevector(x, y, 4, 5, 6, 7, 12, 13, 14, 15);
    };
    const auto by_two = [](auto x, auto y) {
      return __builtin_shufflevector(x, y, 0, 1, 4, 5, 8, 9, 12, 13) +
             __builtin_shufflevector(x, y, 2, 3, 6, 7, 10, 11, 14, 15);
    };
    const Part x = by_two(by_four(at(0), at(2)), by_four(at(4), at(6)));
    const Part y = by_two(by_four(at(1), at(3)), by_four(at(5), at(7)));
    all += __builtin_shufflevector(x, y, 0, 8, 2, 10, 4, 12, 6, 14) +
           __builtin_shufflevector(x, y, 1, 9, 3, 11, 5, 13, 7, 15);
  } else {
    const auto by_two = [](auto x, auto y) {
      return __builtin_shufflevector(x, y, 0, 1, 4, 5) + __builtin_shufflevector(x, y, 2, 3, 6, 7);
    };
    const Part x = by_two(at(0), at(2));
    const Part y = by_two(at(1), at(3));
    all += __builtin_shufflevector(x, y, 0, 4, 2, 6) + __builtin_shufflevector(x, y, 1, 5, 3, 7);
  }
  __builtin_memcpy(sums, &all, sizeof(all));
}

/// Adds the sum of each bundle's lanes to its entry of @p sums.
template <std::size_t count, typename Value>
[[gnu::always_inline]] inline void add_sums_of_lanes(const Value *bundles, double *sums)
{
  constexpr std::size_t at_once =
      width_of<Value> < register_lanes ? width_of<Value> : register_lanes;
  constexpr std::size_t in_registers = at_once >= 4 ? count - count % at_once : 0;
  if constexpr (in_registers > 0) {
#pragma GCC unroll 6
    for (std::size_t a = 0; a != in_registers; a += at_once)
      add_register_of_sums(bundles + a, sums + a);
  }
  for (std::size_t a = in_registers; a != count; ++a)
    sums[a] += sum_of_lanes(bundles[a]);
}

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
