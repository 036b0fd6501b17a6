#pragma once

#include "machine/lanes.h"
#include "problem/discretization.h"

namespace MicroMacro::internal {

/// Eight columns of a covariance or of its factor. Each is a state, in the order of the layout.
using Panel = std::vector<Lanes>;

/// Reads the results of the columns at one output time. These are linear in the column, but for
/// the energy. All ranks of the team make each call.
class ColumnReader {
public:
  /// @p mean is the mean state at that time. All arguments must outlive this object.
  ColumnReader(const Discretization &discretization, const std::vector<UnknownRole> &roles,
               const std::vector<double> &mean, double time)
      : discretization(discretization), roles(roles), mean(mean), time(time)
  {
  }

  std::vector<double> observed(std::vector<double> column) const;
  /// ρ at the nodes, followed by the detectors.
  std::vector<double> results(const std::vector<double> &observed) const;
  double energy(const std::vector<double> &observed) const;

  std::size_t n_nodes() const { return discretization.layout().n_nodes; }
  std::size_t n_detectors() const { return discretization.space().detectors().size(); }

private:
  const Discretization &discretization;
  const std::vector<UnknownRole> &roles;
  const std::vector<double> &mean;
  const double time;
};

std::vector<double> column_of(const Panel &panel, std::size_t lane);

} // namespace MicroMacro::internal
