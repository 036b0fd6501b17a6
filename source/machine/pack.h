#pragma once

// The SIMD number type. Only the `*_lanes.cc` files may include this, since CMake compiles them
// once for each instruction set.

#include "machine/lanes.h"

#include <cstdint>

namespace MicroMacro::internal {
// A namespace for each instruction set keeps the linker from merging their functions.
inline namespace MICROMACRO_LANES {

constexpr InstructionSet compiled_set = InstructionSet::MICROMACRO_LANES;
constexpr std::size_t register_lanes = compiled_set == InstructionSet::avx512 ? 8
                                       : compiled_set == InstructionSet::avx2 ? 4
                                                                              : 2;
constexpr std::size_t n_registers = n_lanes / register_lanes;

using Register = double __attribute__((vector_size(8 * register_lanes)));
using IntegerRegister = std::uint64_t __attribute__((vector_size(8 * register_lanes)));

/// The type of a register of @p width doubles.
template <std::size_t width>
struct RegisterOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC ignores the attribute in an alias that is dependent.
  typedef double Type __attribute__((vector_size(8 * width)));
};

/// A number type that computes with @p width doubles at once.
template <std::size_t width>
struct PackOf {
  static constexpr std::size_t part_lanes = width < register_lanes ? width : register_lanes;
  static constexpr std::size_t n_parts = width / part_lanes;
  using Part = typename RegisterOf<part_lanes>::Type;
  /// How many sums of packs fit in the registers at once.
  static constexpr std::size_t accumulators = part_lanes == 8 ? 18 : 12 / n_parts;

  PackOf() = default;
  // GCC would copy in halves of an AVX2 register, and every load after that would stall.
  PackOf(const PackOf &other) { *this = other; }
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
  PackOf &operator=(const PackOf &other)
  {
    for (std::size_t r = 0; r < n_parts; ++r)
      parts[r] = other.parts[r];
    return *this;
  }
  PackOf(double value)
  {
    // Unlike adding to zero, subtracting zero is free: it cannot change the sign of a zero.
    for (auto &part : parts)
      part = value - Part{};
  }

  PackOf &operator+=(const PackOf &other)
  {
    for (std::size_t r = 0; r < n_parts; ++r)
      parts[r] += other.parts[r];
    return *this;
  }

  PackOf &operator-=(const PackOf &other)
  {
    for (std::size_t r = 0; r < n_parts; ++r)
      parts[r] -= other.parts[r];
    return *this;
  }

  PackOf &operator*=(const PackOf &other)
  {
    for (std::size_t r = 0; r < n_parts; ++r)
      parts[r] *= other.parts[r];
    return *this;
  }

  friend PackOf operator+(PackOf a, const PackOf &b) { return a += b; }
  friend PackOf operator-(PackOf a, const PackOf &b) { return a -= b; }
  friend PackOf operator*(PackOf a, const PackOf &b) { return a *= b; }

  Part parts[n_parts];
};

/// The number type that has the layout of Lanes.
using Pack = PackOf<n_lanes>;

static_assert(sizeof(Pack) == sizeof(Lanes));

inline Pack *as_packs(Lanes *lanes)
{
  return reinterpret_cast<Pack *>(lanes);
}

inline const Pack *as_packs(const Lanes *lanes)
{
  return reinterpret_cast<const Pack *>(lanes);
}

/// Reads a pack from an array that need not be aligned.
inline Pack load(const double *values)
{
  Pack pack;
  for (std::size_t r = 0; r < n_registers; ++r)
    __builtin_memcpy(&pack.parts[r], values + r * register_lanes, sizeof(Register));
  return pack;
}

inline void store(const Pack &pack, double *values)
{
  for (std::size_t r = 0; r < n_registers; ++r)
    __builtin_memcpy(values + r * register_lanes, &pack.parts[r], sizeof(Register));
}

/// Adds the lanes in the same order on every instruction set, so that the rounding is the same.
inline double sum_of_lanes(const Pack &pack)
{
  const auto lane = [&](std::size_t k) {
    return pack.parts[k / register_lanes][k % register_lanes];
  };
  return ((lane(0) + lane(4)) + (lane(2) + lane(6))) + ((lane(1) + lane(5)) + (lane(3) + lane(7)));
}

} // namespace MICROMACRO_LANES
} // namespace MicroMacro::internal
