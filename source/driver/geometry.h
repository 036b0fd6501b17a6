#pragma once

#include "accuracy/error_report.h"
#include "accuracy/mean_error.h"
#include "machine/interrupt.h"
#include "slab/data/variation.h"

#include <micromacro/driver/settings.h>

namespace MicroMacro::internal {

/// What was chosen for a run. A checkpoint keeps it, so that the run ends as it began.
struct RunPlan {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(resolution, schedule, step, error_estimate, warning, only_samples, report);
  }

  /// What a tolerance chose, in the Geometry's own bytes. Empty for the given mesh.
  std::string resolution;
  Schedule schedule;
  /// The bound that all steps keep, or NaN if it changes along the schedule.
  double step = NAN;
  double error_estimate = NAN;
  std::string warning;
  /// Whether the run began with format 1, which took samples of all data and steps of one length.
  std::uint8_t only_samples = 0;
  /// Of the tolerance.
  ErrorReport report;
};

/// What a run needs beside its discretization.
struct RunSize {
  EnsembleSettings ensemble;
  unsigned n_threads = 1;
  unsigned ranks_on_machine = 1;
  std::uint64_t n_paths = 0;
  std::size_t n_sensitivities = 0;
  Team team = Communicator::alone();
};

/// A mesh of some dimension, and all that the driver does differently for it.
class Geometry {
public:
  virtual ~Geometry() = default;

  virtual unsigned dimension() const = 0;

  /// Throws an InputError on what this dimension does not have.
  virtual void refuse_unsupported(const Settings &settings, const RunSize &size) const = 0;

  /// The ranks among @p all that share this rank's mesh. All call it.
  virtual Team form_team(const Communicator & /*all*/, const Settings & /*settings*/,
                         const RunSize & /*size*/) const
  {
    return Communicator::alone();
  }

  /// Throws an InputError, before it allocates much, if a run of this @p size would not fit.
  virtual std::shared_ptr<Discretization> discretize(const Problem &problem, const RunPlan &plan,
                                                     const RunSize &size) const = 0;

  /// The bytes for one rank. Throws an InputError if they are not there.
  virtual double require_memory(const Discretization &discretization, const Schedule &schedule,
                                const RunSize &size) const = 0;

  virtual RunPlan meet_tolerance(const Discretization &start, const Settings &settings,
                                 const Interrupt &interrupt) const = 0;

  /// The run itself follows @p n_paths paths.
  virtual ErrorReport check(const Trial &run, double n_paths, const Interrupt &interrupt) const = 0;

  /// Of the exact mean at the nodes, for each time of the results.
  virtual std::vector<std::vector<double>> derivatives(const Discretization &discretization,
                                                       const Variation &variation,
                                                       const Schedule &schedule,
                                                       const Interrupt &interrupt) const = 0;
};

struct SlabElements;

std::unique_ptr<Geometry> slab_geometry(std::size_t n_cells,
                                        std::function<std::shared_ptr<SlabElements>()> make_mesh);

class DomainMesh;

/// A mesh of two or three dimensions that is not made yet.
struct MeshRecipe {
  unsigned dimension;
  double n_cells;
  double most_ranks;
  /// The ranks that a host's mesh lies on.
  std::optional<MPI_Comm> given_ranks;
  /// The parameter that makes it smaller.
  std::string size_key;
  std::function<std::shared_ptr<const DomainMesh>(const Team &)> make;
};

std::unique_ptr<Geometry> domain_geometry(MeshRecipe recipe);

} // namespace MicroMacro::internal
