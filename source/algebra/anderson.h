#pragma once

#include "algebra/matrix.h"
#include "machine/communicator.h"

#include <deque>

namespace MicroMacro::internal {

/// A vector in parts, whose sizes may differ by many decades.
using VectorParts = std::vector<std::vector<double>>;

/// The indices in [first, end).
struct IndexRange {
  std::size_t size() const { return end - first; }

  std::size_t first = 0;
  std::size_t end = 0;
};

/// Anderson's method for a fixed point x = G(x). It replaces G(x) by the combination of the last
/// few that has the least change G(x) − x.
///
/// If G is linear this is GMRES. Unlike PETSc's, it allows a G that is inexact or not linear, and
/// it measures each part of x relative to that part's own size.
class AndersonMixing {
public:
  /// It works on these @p parts, and remembers @p depth iterations. With @p scales, each entry
  /// counts relative to its scale. @p team and @p scales must outlive this object.
  AndersonMixing(const Communicator &team, IndexRange parts, std::size_t depth,
                 const VectorParts *scales = nullptr);

  /// Replaces @p image, which is G(x), by the next x. Returns an estimate of its relative error in
  /// the worst part, or NaN if it is not finite. All ranks of the team call this.
  double mix(const VectorParts &x, VectorParts &image);

private:
  struct Iteration {
    VectorParts image;
    /// The change of each part, times its factor.
    std::vector<std::vector<float>> changes;
    std::vector<double> factors;
    /// The products of this rank's changes with those of each iteration up to this, by (part, age).
    VectorParts products;
  };

  double value_in_scale(double value, std::size_t part, std::size_t k) const
  {
    return scales != nullptr ? value / (*scales)[parts.first + part][k] : value;
  }
  std::vector<double> factors_of(const VectorParts &image) const;
  void remember(const VectorParts &x, const VectorParts &image, std::vector<double> factors);
  std::vector<double> shares_of_earlier() const;
  double extrapolate(VectorParts &image) const;

  const Communicator &team;
  const IndexRange parts;
  const std::size_t depth;
  const VectorParts *scales;
  /// The newest comes first.
  std::deque<Iteration> history;
};

} // namespace MicroMacro::internal
