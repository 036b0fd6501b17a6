#pragma once

#include "driver/host/host_order.h"
#include "driver/simulation.h"
#include "time/path.h"

namespace MicroMacro::internal {

/// A checksum of the sampled data. A host's functions have no text, so this stands for them in a
/// checkpoint's identity.
std::string sampled_identity(const Discretization &discretization);

/// What a host's solver is in any dimension: a Simulation, and one path that the host advances.
class HostSession {
public:
  HostSession(const Settings &settings, std::unique_ptr<Geometry> geometry, MPI_Comm communicator,
              const Interrupt &interrupt = {});

  /// Runs @p work and returns its result. An error on one rank of the mesh is thrown on all.
  template <typename Work>
  auto on_team(Work work) const
  {
    if constexpr (std::is_void_v<decltype(work())>) {
      discretization().team().together(work);
    } else {
      decltype(work()) result{};
      discretization().team().together([&] { result = work(); });
      return result;
    }
  }

  // These do what the functions of the same names in SolverBase do.
  void step(double length, const std::vector<double> *normals);
  void advance_to(double end);
  void restart(std::uint64_t realization);
  double time_step();

  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption);
  void set_source(const Coefficient &source);
  void set_materials(const GroupSettings &settings);

  /// Discretizes again after the host has refined its mesh. The path goes on from the state that
  /// @p carried gives for the new discretization.
  void follow_mesh(const std::function<std::vector<double>()> &carried);

  double time() const { return now; }
  Fields fields() const;
  /// The @p fields, or one like their density, on the host's degrees of freedom.
  Fields for_host(Fields fields) const;
  std::vector<double> for_host(const std::vector<double> &field) const;
  std::vector<double> state() const { return path->state.values(); }
  Discretization &discretization() const { return simulation.discretization(); }
  std::vector<std::string> warnings() const;

  Errors errors();
  EnsembleResult run_ensemble(const RunControl &control, const PathFunction &path_function);
  std::vector<std::vector<double>> sensitivity(const std::function<Problem(double)> &problem_at,
                                               double value);

  /// Solves for the steady state first, unless the path is that of the present data.
  std::vector<QuantityGradients> gradients(const std::vector<std::string> &quantities);

  HostOrder host_order;

private:
  /// Takes the steps of @p segments with the host's @p normals, or with those of the seed if that
  /// is null.
  void advance(const Schedule &segments, const std::vector<double> *normals);

  void attach();
  void search_data(double end);
  const RunPlan &plan();

  /// With a flag, the path can be stopped. If it is stopped or fails, it is left as it was at
  /// time().
  const Interrupt interrupt;
  Communicator communicator;
  Simulation simulation;
  std::optional<StepperCache<double>> steppers;
  std::optional<BrownianPaths> brownian_paths;
  NoiseBuffers noise;

  /// The times over which the data have been searched for features in t, and the time up to which
  /// they have been searched in x and v too.
  Span searched;
  double searched_thoroughly = 0;
  double stable_length = 0;
  std::optional<std::string> step_warning;

  std::unique_ptr<Path<double>> path;
  std::uint64_t realization = 0;
  std::uint64_t n_steps = 0;
  double now = 0;
  /// Whether the path is the steady state of the present data.
  bool is_steady_state = false;
  std::vector<std::string> doubts_of_sensitivities;
};

} // namespace MicroMacro::internal
