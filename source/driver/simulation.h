#pragma once

#include "driver/geometry.h"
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
  /// Those that the input gave rise to.
  std::vector<std::string> warnings;
};

/// One simulation from settings to results, under the program, the host API and Python alike.
/// Where nothing else is said, all ranks call a function, and all throw the same error.
class Simulation {
public:
  /// Discretizes on the given mesh, and so checks the input. @p request sizes the memory.
  Simulation(const Settings &settings, std::unique_ptr<Geometry> geometry,
             const Communicator &communicator, const RunRequest &request = {});

  /// Replaces the discretization by the one that the tolerance asks for, if there is one.
  void meet_tolerance(const Interrupt &interrupt = {});

  /// The steps, which are chosen at the first call. A team may call this alone.
  const Plan &plan(const Interrupt &interrupt = {});

  bool has_plan() const { return chosen.has_value(); }
  /// Without a look at data that have changed since.
  const Plan &plan_as_it_is() const { return *chosen; }

  /// The errors, which are estimated at the first call. A team may call this alone.
  const ErrorReport &error_report();

  /// Forgets what was found for the data as they were.
  void note_changed_data(bool keeps_steps);

  /// About the input and the steps, as far as they are known. A team may call this alone.
  std::vector<std::string> warnings() const;

  /// Does all that run() does before it solves, and gives the bytes that it would take.
  double rehearse(const RunRequest &request, const Listener &listener);

  /// Interrupted comes after the checkpoint is saved.
  Results run(const RunRequest &request, const Listener &listener);

  const Settings &settings() const { return given; }
  Discretization &discretization() const { return *discrete; }
  const Geometry &geometry() const { return *mesh; }
  /// Its ranks are the teams, each of which shares a mesh.
  const Communicator &teams() const { return across ? *across : all; }

private:
  class Run;

  Demand demand_of(const RunRequest &request) const;
  void form_teams(const Demand &demand);
  void require_one_partition() const;
  void adopt(const Plan &plan);
  void check(const std::vector<Fields> &means, const Interrupt &interrupt);

  Settings given;
  const std::unique_ptr<Geometry> mesh;
  const Communicator &all;
  Team team = Communicator::alone();
  /// The ranks that have this one's place in their teams. Null if those are all.
  Team across;
  std::shared_ptr<Discretization> discrete;
  std::optional<std::string> scheme_warning;
  std::optional<Plan> chosen;
  /// Whether the data have changed since, and may jump at other times.
  bool lacks_stops = false;
  std::optional<ErrorReport> report;
};

/// Throws an InputError on all ranks, on the first value that is not the same on all.
void require_agreement(const Communicator &communicator, const std::vector<DefiningValue> &values);

} // namespace MicroMacro::internal
