#pragma once

#include "groups/mixture.h"

namespace MicroMacro::internal {

/// The precursors of delayed particles, C′ = (delayed production) − λC.
///
/// Decay constants and spectra belong to the materials, so there is one *kind* of precursor for
/// each distinct pair of these. The values go by (kind, site), and are multiplied by the masses.
class Precursors {
public:
  /// None at all, as a steady state needs.
  Precursors() = default;
  Precursors(const Mixture &mixture, std::size_t n_sites);

  std::size_t size() const { return kinds.size() * n_sites; }

  /// Adds to the @p gains of the groups what a stage sets free of the precursors that it starts
  /// from. It forgets that @p start at this @p rate.
  void add_decays(const double *start, double rate, VectorParts &gains) const;
  /// Replaces the @p values that the stage starts from by its solution, from the @p moments of the
  /// groups. The production is multiplied by @p scale.
  void solve(const Mixture &mixture, const VectorParts &moments, double rate, double scale,
             double *values) const;

private:
  std::size_t kind_of(const Production &term) const;

  std::size_t n_sites = 0;
  std::vector<Production> kinds;
};

} // namespace MicroMacro::internal
