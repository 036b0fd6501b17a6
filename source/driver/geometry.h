#pragma once

#include "accuracy/resolution.h"
#include "machine/interrupt.h"
#include "problem/variation.h"

#include <micromacro/driver/settings.h>

namespace MicroMacro::internal {

/// What decides the memory and the ranks that a run needs, besides its discretization.
struct RunSize {
  EnsembleSettings ensemble;
  unsigned n_threads = 1;
  unsigned ranks_on_machine = 1;
  /// The number of realizations that are written whole.
  std::uint64_t n_paths = 0;
  std::size_t n_sensitivities = 0;
  Team team = Communicator::alone();
  bool has_gradients = false;
};

using LayerMaker = std::function<AnyGroups(const std::shared_ptr<Discretization> &carrier)>;

/// The factory for the discretizations of one mesh. It is all that the driver knows of the
/// difference between a slab and a domain. The functions after discretize() work on the last one
/// that it made.

class Geometry {
public:
  virtual ~Geometry() = default;

  virtual unsigned dimension() const = 0;
  /// Throws an InputError on settings that this dimension does not support.
  virtual void refuse_unsupported(const Settings &settings, const RunSize &size) const = 0;
  /// The ranks among @p all that share this rank's mesh. All of them call this.
  virtual Team form_team(const Communicator &all, const Settings &settings,
                         const RunSize &size) const = 0;

  /// Discretizes on the given mesh. Throws an InputError, before it allocates much, if a run of
  /// this @p size would not fit.
  virtual std::shared_ptr<Discretization> discretize(const Problem &problem,
                                                     const RunSize &size) = 0;
  /// Discretizes at a @p resolution that a tolerance has chosen.
  virtual std::shared_ptr<Discretization> discretize_at(const Problem &problem,
                                                        const Resolution &resolution) = 0;

  /// The bytes that a run takes on one rank. Throws an InputError if they are not there.
  virtual double require_memory(const Schedule &schedule, const RunSize &size) const = 0;
  /// The resolutions for the error check. @p interrupt must outlive them.
  virtual std::unique_ptr<ResolutionFamily> resolutions(const AnyGroups &groups,
                                                        const Interrupt &interrupt) const = 0;
  /// The resolutions for a search for this @p tolerance. One rank calls this, and solves them
  /// alone. @p groups_on gives the groups of the problem on a discretization of that rank.
  virtual std::unique_ptr<RefinableFamily>
  refinable_resolutions(double tolerance, const LayerMaker &groups_on,
                        const Interrupt &interrupt) const = 0;
  /// Discretizes another @p problem on the last mesh, which stays the last discretization. The
  /// problem must have its degree and velocities.
  virtual std::shared_ptr<Discretization> rediscretize(Problem problem) const = 0;
  /// The derivative of the exact mean of one speed at the nodes, for each time of the results.
  /// Empty if the solver cannot carry derivatives.
  virtual std::vector<std::vector<double>> derivatives(const Variation & /*variation*/,
                                                       const Schedule & /*schedule*/,
                                                       const Interrupt & /*interrupt*/) const
  {
    return {};
  }
};

} // namespace MicroMacro::internal
