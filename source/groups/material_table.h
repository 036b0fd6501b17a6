#pragma once

#include "groups/sparse_field.h"

#include <micromacro/groups/library.h>

namespace MicroMacro::internal {

/// A FissionTerm whose spectrum sums to 1.
struct Production {
  /// The share of its particles that a stage gets, if that forgets its start at this @p rate.
  double share_at(double rate) const
  {
    return std::isfinite(decay_rate) ? decay_rate / (decay_rate + rate) : 1;
  }

  Band cross_section;
  Band spectrum;
  double decay_rate;
};

/// The cross sections of one material, split into what stays within a group and what is
/// transferred. It counts only the groups that are not empty.
///
/// The scattering within a group is as much of the diagonal as makes a kernel: σ ≥ 0, with moments
/// below σ. The rest, such as a negative σ from a transport correction, is a transfer from the
/// group to itself.
struct MaterialTable {
  /// It has the moments up to this @p degree, for these @p groups of the library.
  MaterialTable(const Material &material, const std::vector<std::size_t> &groups, unsigned degree);

  /// The table of the adjoint problem, whose groups are in reverse order.
  MaterialTable adjoint() const;

  /// The moments of the scattering within each group, by (degree, group).
  std::vector<std::vector<double>> within;
  /// The transfers, by (degree, group that gains). Each goes over the groups that lose.
  std::vector<std::vector<Band>> transfers;
  /// For each group: the total less σ, the first moment of all that it transfers, and one over its
  /// speed or else 0.
  std::vector<double> removal;
  std::vector<double> outflow;
  std::vector<double> slowness;
  std::vector<Production> productions;
};

} // namespace MicroMacro::internal
