#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

namespace MicroMacro::internal {

/// The number of values that are computed side by side with SIMD instructions: realizations in a
/// batch, or directions in a sweep. It is the same for every instruction set, so that data,
/// checkpoints and the order of sums do not depend on the processor.
constexpr std::size_t n_lanes = 8;

/// One value for each lane, as it is stored. The Pack of machine/pack.h computes with it.
struct alignas(64) Lanes {
  double &operator[](std::size_t lane) { return values[lane]; }
  const double &operator[](std::size_t lane) const { return values[lane]; }

  double values[n_lanes];
};

/// The number of Lanes that hold this many values.
constexpr std::size_t panels_for(std::size_t count)
{
  return (count + n_lanes - 1) / n_lanes;
}

std::vector<Lanes> in_all_lanes(const std::vector<double> &values);

enum class InstructionSet { portable, avx2, avx512 };

/// The best instruction set that the processor has, or the one that MICROMACRO_INSTRUCTION_SET
/// names.
InstructionSet active_instruction_set();

const char *name_of(InstructionSet set);

/// Reads the memory pages of SLEEF's constants once. Its AVX-512 functions load these under masks
/// that are often empty. Such a load never maps the page, and is very slow on some processors until
/// something else has.
void touch_vector_math_pages();

/// The table of functions for the active instruction set. Each `*_lanes.cc` file is compiled once
/// for each set, and defines `Table::compiled_for` for it.
template <typename Table>
const Table &active_kernels()
{
  static const Table table = [] {
#ifdef __x86_64__
    if (active_instruction_set() == InstructionSet::avx512)
      return Table::template compiled_for<InstructionSet::avx512>();
    if (active_instruction_set() == InstructionSet::avx2)
      return Table::template compiled_for<InstructionSet::avx2>();
#endif
    return Table::template compiled_for<InstructionSet::portable>();
  }();
  return table;
}

} // namespace MicroMacro::internal
