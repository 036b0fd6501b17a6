#pragma once

#include "driver/geometry.h"
#include "driver/run_plan.h"
#include "ensemble/checkpoint.h"
#include "output/files.h"

namespace MicroMacro::internal {

/// How a run talks to its caller, always on the caller's thread.
struct Listener {
  Interrupt interrupt;
  std::function<void(double fraction)> progress = [](double) {};
  std::function<void(const std::string &)> tell = [](const std::string &) {};
  std::function<void(const std::string &)> warn = [](const std::string &) {};
};

/// What one run of an ensemble is to do and to keep.
struct RunRequest {
  /// Without a directory nothing is written.
  OutputSettings output;
  bool resume = false;
  unsigned n_threads = 1;
  std::vector<Variation> variations;
  PathFunction path_function;

  /// What a checkpoint must agree with.
  std::vector<DefiningValue> identity;
  std::string parameters;
  std::vector<std::pair<std::string, std::string>> tables;
  /// The warnings that reading the input gave.
  std::vector<std::string> warnings;
};

/// One simulation from settings to results. The program, the host API and Python all run through
/// it. Unless a function says otherwise, all ranks call it, and all throw the same error.
class Simulation {
public:
  /// Discretizes on the given mesh, which checks the input. @p request is used to estimate the
  /// memory.
  Simulation(const Settings &settings, std::unique_ptr<Geometry> geometry,
             const Communicator &communicator, const RunRequest &request = {});

  /// Replaces the discretization by the one that the tolerance asks for, if there is one.
  void meet_tolerance(const Listener &listener);

  /// The plan of the steps, which is made at the first call. One team may call this alone.
  const RunPlan &plan(const Interrupt &interrupt = {});

  bool has_plan() const { return chosen.has_value(); }
  /// The plan that was made, without a look at data that have changed since.
  const RunPlan &existing_plan() const { return *chosen; }

  /// The estimated errors, which are computed at the first call. One team may call this alone.
  const ErrorReport &error_report();

  /// The derivative of the exact mean in one parameter, with the steps of the plan. One team may
  /// call this alone.
  Sensitivity sensitivity(const Variation &variation, const Interrupt &interrupt) const;
  /// Forgets the errors, after a host has changed the data. The steps are forgotten too, unless
  /// @p keeps_steps.
  void forget_results_of_old_data(bool keeps_steps);

  /// Discretizes the present problem again, after a host has refined its mesh. The steps are kept.
  void follow_mesh(const RunRequest &request);

  /// The warnings about the input and the steps that are known so far. One team may call this
  /// alone.
  std::vector<std::string> warnings() const;

  /// Does all that run() does before it solves, and returns the bytes that the run would take.
  double dry_run(const RunRequest &request, const Listener &listener);

  /// Runs the ensemble and writes its files. If it is interrupted, it saves a checkpoint and then
  /// throws Interrupted.
  Results run(const RunRequest &request, const Listener &listener);

  const Settings &settings() const { return given; }
  Discretization &discretization() const { return *discrete; }
  const Geometry &geometry() const { return *mesh; }
  /// Connects the ranks that hold the same part of the mesh, one from each team.
  const Communicator &teams() const { return across ? *across : all; }

private:
  class Run;

  RunSize size_of(const RunRequest &request) const;
  Problem at_own_resolution(Problem problem) const;
  void form_teams(const RunSize &size);
  void require_one_partition() const;
  void adopt(const RunPlan &plan);
  void check(const std::vector<Fields> &means, const Interrupt &interrupt);

  Settings given;
  const std::unique_ptr<Geometry> mesh;
  const Communicator &all;
  Team team = Communicator::alone();
  /// The communicator of teams(). Null if every team is a single rank.
  Team across;
  std::shared_ptr<Discretization> discrete;
  std::optional<std::string> scheme_warning;
  std::optional<RunPlan> chosen;
  /// Whether the data have changed since the plan was made, and may now jump at other times.
  bool needs_new_stops = false;
  std::optional<ErrorReport> report;
};

/// Throws an InputError on all ranks, on the first value that is not the same on all.
void require_agreement(const Communicator &communicator, const std::vector<DefiningValue> &values);

} // namespace MicroMacro::internal
