#pragma once

#include "problem/space.h"
#include "problem/state.h"

#include <micromacro/space/fields.h>

namespace MicroMacro::internal {

/// The name of each current through a wall, such as `left_outgoing`, with its value.
using WallCurrents = std::vector<std::pair<std::string, double>>;

/// Turns states into results, in two steps. First it takes the *observed values* from a state,
/// which are what an ensemble averages. Then it makes Fields from those of one path, or from their
/// mean.
class Observer {
public:
  virtual ~Observer() = default;

  /// The observed values: ρ and any other fields at the nodes, followed by values that all ranks
  /// share.
  virtual std::vector<double> observed_in(const BlockedState<double> &state) const = 0;
  std::vector<double> observed(State<double> &state) const
  {
    std::vector<double> seen;
    state.access([&](const BlockedState<double> &view) { seen = observed_in(view); });
    return seen;
  }
  /// The same for a @p state in the flat order of the layout.
  virtual std::vector<double> observed_of(std::vector<double> state) const = 0;
  virtual std::size_t observed_size() const = 0;
  /// The number of fields of the nodes that the observed values begin with.
  virtual std::size_t n_observed_fields() const = 0;
  /// Whether the last of those fields is the current that leaves through the walls.
  virtual bool has_wall_field() const { return false; }

  virtual Fields fields(double time, const std::vector<double> &observed) const = 0;

  /// The fields of one energy @p group, as its carrier would have them. Single numbers stay sums.
  virtual Fields of_group(const Fields &fields, std::size_t /*group*/) const { return fields; }

  virtual WallCurrents wall_currents(const Fields &fields) const = 0;
  /// For each of wall_currents(), the size of ρ integrated over its wall. Rounding errors and those
  /// of the solver are relative to this, since the current may be the difference of larger terms.
  virtual std::vector<double> current_scales(const Fields &fields) const = 0;
  /// The size of the net current inside the domain, in the units of the currents through the walls.
  virtual double inner_current(const Fields &fields) const = 0;
  /// The weights for which the energy of a state y is Σₖ weightₖ yₖ². Only batches need them.
  virtual std::vector<double> energy_weights() const { return {}; }
};

/// The values of the probes and then of the integrals. @p observed is called with the index of an
/// observed value. All ranks of the team call this.
template <typename Observed>
std::vector<double> read_detectors(const Space &space, const Observed &observed)
{
  std::vector<double> values;
  for (const NodeWeights &detector : space.detectors())
    values.push_back(detector.of(observed) + (detector.correction && space.team().is_root()
                                                  ? observed(*detector.correction)
                                                  : 0));
  space.team().sum(values.data(), values.size());
  return values;
}

/// Fills in the probes and the integrals of @p fields. The first @p n_probes detectors are probes.
inline void fill_in_detectors(const Space &space, std::size_t n_probes,
                              const std::vector<double> &observed, Fields &fields)
{
  const auto values = read_detectors(space, [&](std::size_t k) { return observed[k]; });
  fields.probes.assign(values.begin(), values.begin() + n_probes);
  fields.integrals.assign(values.begin() + n_probes, values.end());
}

} // namespace MicroMacro::internal
