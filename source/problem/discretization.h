#pragma once

#include "machine/numbering.h"
#include "noise/noise_field.h"
#include "problem/observation.h"
#include "problem/state.h"
#include "problem/stepper.h"
#include "problem/timed_data.h"

#include <micromacro/schemes/problem.h>
#include <micromacro/space/fields.h>

namespace MicroMacro::internal {

/// A problem that is discrete in space and velocity. The steps, the ensembles and the error
/// estimates know no more of it than this.
///
/// If its mesh is shared, this is one rank's part of it, and all ranks of the team make each call.
class Discretization {
public:
  virtual ~Discretization() = default;

  virtual const Problem &problem() const = 0;
  virtual const NoiseField &noise() const = 0;

  // The partition.
  virtual const Communicator &team() const { return *Communicator::alone(); }
  /// The first nodes. The others are copies.
  virtual std::size_t n_own_nodes() const { return layout().n_nodes; }
  /// Of an axis of the datasets that can be spread over ranks, or null.
  virtual const Numbering *numbering(const std::string & /*axis*/) const { return nullptr; }
  /// g in one `cell` of such a numbering, in an order that a checkpoint can keep.
  virtual std::vector<double> cell_values(const double * /*g*/, std::size_t /*cell*/) const
  {
    return {};
  }
  virtual void set_cell_values(double * /*g*/, std::size_t /*cell*/,
                               const std::vector<double> & /*values*/) const
  {
  }

  // The state. Its first entries are ρ at the nodes.
  virtual const StateLayout &layout() const = 0;
  virtual std::vector<double> initial_state() const = 0;

  // The step.
  /// The result must not outlive this object.
  virtual Stepper<double> make_stepper(double length) const = 0;
  /// Whether its lanes are free for realizations. Otherwise they hold directions.
  virtual bool takes_batches() const { return true; }
  /// The longest step that the scheme would choose without noise. It may be infinite.
  virtual double longest_automatic_step() const = 0;
  /// Throws an InputError if the scheme cannot take such steps, and gives a warning if in doubt.
  virtual std::optional<std::string> check_step(double length) const = 0;
  virtual bool load_depends_on_time() const = 0;
  virtual const TimedData &timed_data() const = 0;

  // What only batches need.
  /// Where the noise of each unknown is taken.
  virtual std::vector<std::size_t> unknown_sites() const { return {}; }
  /// The energy is Σₖ weightₖ yₖ².
  virtual std::vector<double> energy_weights() const { return {}; }

  // What a host changes between steps. These leave all as it was if they throw.
  virtual void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption) = 0;
  /// It is searched at the time @p now alone.
  virtual void set_source(const Coefficient &source, double now) = 0;
  /// Finds the features in time over @p window, and with @p is_thorough those in space too.
  virtual void search_data(const Span &window, bool is_thorough) = 0;

  // What is observed.
  /// What an ensemble averages of a state: ρ and any other fields at the nodes, and then values
  /// that all ranks share.
  virtual std::vector<double> observed(State<double> &state) const { return state.values(); }
  virtual std::size_t n_observed_fields() const { return 1; }
  virtual std::size_t observed_size() const { return layout().size(); }
  virtual Fields fields(double time, const std::vector<double> &observed) const = 0;
  /// The probes, and then the integrals.
  virtual const std::vector<NodeWeights> &detectors() const = 0;

  /// A field of the nodes on the degrees of freedom, which repeat the nodes of periodic walls.
  virtual std::vector<double> on_density_dofs(std::vector<double> values) const = 0;

  virtual unsigned dimension() const = 0;
  virtual std::vector<Position> nodes() const = 0;
  /// The name of each current through a wall, such as `left_outgoing`, with its value.
  virtual std::vector<std::pair<std::string, double>> wall_currents(const Fields &fields) const = 0;
  /// The largest current that enters through a wall just before @p time.
  virtual double largest_inflow(double time) const = 0;
  /// The size of the net current inside, in the units of those through the walls.
  virtual double inner_current(const Fields &fields) const = 0;
  /// Calls @p visit on each point. @p other is of this one's class, on the same domain.
  virtual void overlap(const Discretization &other,
                       const std::function<void(const SharedPoint &)> &visit) const = 0;

  // What is written beside ρ.
  virtual EquationSummary summary() const = 0;
  /// Sums of the data as they were sampled, which tell two problems apart.
  virtual std::vector<double> fingerprint() const = 0;
  /// The first of them lies along the nodes.
  virtual std::vector<Dataset> datasets(const std::vector<const Fields *> &means) const = 0;
  /// This rank's part of the text.
  virtual std::string vtu(const Fields &mean, const std::vector<double> &deviation) const = 0;

  /// Data and noise that do not suit the mesh.
  virtual std::vector<std::string> warnings() const = 0;
};

/// The probes and then the integrals, from a function that gives what is @p observed.
template <typename Observed>
std::vector<double> read_detectors(const Discretization &discretization, const Observed &observed)
{
  std::vector<double> values;
  for (const NodeWeights &detector : discretization.detectors())
    values.push_back(detector.of(observed) + (detector.correction && discretization.team().is_root()
                                                  ? observed(*detector.correction)
                                                  : 0));
  discretization.team().sum(values.data(), values.size());
  return values;
}

/// Fills in the probes and the integrals of @p fields.
inline void fill_in_detectors(const Discretization &discretization,
                              const std::vector<double> &observed, Fields &fields)
{
  for (const double value :
       read_detectors(discretization, [&](std::size_t k) { return observed[k]; }))
    (fields.probes.size() < discretization.problem().detectors.probes.size() ? fields.probes
                                                                             : fields.integrals)
        .push_back(value);
}

} // namespace MicroMacro::internal
