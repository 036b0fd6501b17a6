#pragma once

#include "domain/stage/ray_sweep.h"
#include "problem/stepper.h"
#include "time/runge_kutta.h"

namespace MicroMacro::internal {

struct StageCombination;

/// The stages of one length of step for one RayFamily. It takes one step at a time.
class RayStages {
public:
  /// The references must outlive this object. @p rate is 1/(d Δt), or 0 for the steady state.
  RayStages(const RayFamily &family, const StageCoefficients &coefficients, const SdirkTable &table,
            double rate, double tolerance, unsigned n_threads);

  /// The number of doubles that begin_step() takes for the last stage and the kept changes.
  std::size_t work_size() const;
  const DomainLoads &loads() const { return *family.loads; }

  /// @p block_of_g is that of the state, and @p work must be aligned for packs.
  void begin_step(double *block_of_g, double *work, std::vector<LoadValues> loads_of_stages);
  /// Takes the @p combination of the earlier stages as the start of the next. If it is null, this
  /// takes the state instead, times the @p noise_factor unless that is null too.
  void begin_stage(const StageCombination *combination, const double *noise_factor);
  /// Solves the stage, and adds what it gives to the @p data of the collided particles.
  void solve(StageData &data);
  void end_step();

private:
  void solve_steady_state(StageData &data);

  const RayFamily &family;
  const StageCoefficients &coefficients;
  const std::size_t n_work_states;
  const double rate;
  const double tolerance;
  const unsigned n_threads;
  /// Empty for the steady state, whose sweeps are not kept.
  std::optional<RaySweep> sweep;

  /// These belong to the step that is under way.
  double *state = nullptr;
  double *last_stage = nullptr;
  std::vector<LoadValues> stage_loads;
  std::size_t stage = 0;
  std::vector<double> lagged;
  /// False until the first stage of this object, which is a later one if a material has changed.
  bool has_guess = false;
};

} // namespace MicroMacro::internal
