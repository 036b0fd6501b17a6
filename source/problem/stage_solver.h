#pragma once

#include <cstddef>
#include <cstdint>

namespace MicroMacro::internal {

/// The state that stage i of a Runge-Kutta step starts from: y + Σⱼ rᵢⱼ (Yⱼ − y). Here y is the
/// state at the start of the step, and Yⱼ the solution of an earlier stage.
struct StageCombination {
  /// Combines one unknown. @p previous is its value in stage i − 1. @p changes has Yⱼ − y of the
  /// stages before that, @p stride apart, and gets that of stage i − 1 if a later one needs it.
  template <typename Number>
  Number of(const Number &y, const Number &previous, Number *changes, std::size_t stride) const
  {
    const Number change = previous - y;
    Number sum = y + previous_weight * change;
    for (std::size_t j = 0; j + 1 < stage; ++j)
      sum += weights[j] * changes[j * stride];
    if (keeps_change)
      changes[(stage - 1) * stride] = change;
    return sum;
  }

  /// The index i, which is at least 1.
  std::size_t stage;
  /// The rᵢⱼ, and a copy of the last one that can stay in a register.
  const double *weights;
  double previous_weight;
  bool keeps_change;
};

/// The iterations of all stages so far.
struct SolveCounts {
  void add(unsigned of_stage)
  {
    ++solves;
    iterations += of_stage;
    most = of_stage > most ? of_stage : most;
  }

  std::uint64_t solves = 0;
  std::uint64_t iterations = 0;
  unsigned most = 0;
};

/// Solves the stages of one implicit step. Each stage is a steady transport problem,
///
///     (α + v·∇/ε − σL/ε²) f = f₀/(d Δt) + S,        α = 1/(d Δt) + σₐ − c/2
///
/// where f₀ is the state that the stage starts from, and d the diagonal of the Runge-Kutta method.
/// A slab solves it directly, and a domain by sweeps. time/implicit_step.h takes the step.
///
/// Number is a double, a Dual, or a Pack of realizations.
template <typename Number>
class StageSolver {
public:
  virtual ~StageSolver() = default;

  /// Multiplies the state y by the noise's @p factor at the sites, and takes it as f₀.
  virtual void begin_first_stage(const Number *factor) = 0;
  /// Takes this combination of y and the earlier stages as f₀.
  virtual void begin_next_stage(const StageCombination &combination) = 0;
  /// Solves for f, with the sources and inflows at the time of this @p stage.
  virtual void solve(std::size_t stage) = 0;
  /// Stores the solution of the last stage in y.
  virtual void end_step() = 0;
};

} // namespace MicroMacro::internal
