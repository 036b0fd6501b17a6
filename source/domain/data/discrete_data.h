#pragma once

#include "domain/data/direction_factor.h"
#include "domain/data/place_factor.h"
#include "domain/data/point_sampler.h"
#include "expression/separation.h"

namespace MicroMacro::internal {

/// How sources, inflows, initial states and weights come onto the grid.
struct DataRule {
  static DataRule of_samples() { return {true}; }

  /// Whether they are sampled as in version 1.1, which could miss a feature. Its checkpoints need
  /// this. Otherwise they keep their integrals, however small their features are.
  bool is_sampled = false;
  /// The relative error that will do for a datum that jumps inside a volume, if that is above the
  /// usual one. The cost goes as its inverse, which each trial of a search would pay again.
  double tolerance_at_jumps = 0;
};

/// A source, an inflow, an initial state or a detector's weight at its sites, and in the directions
/// if it depends on these. An expression keeps its integral there. A function of a host has no
/// bounds to search with, and is sampled.
class DiscreteData {
public:
  /// Gets a site, and its value in each direction. Data that do not depend on that have one value.
  using Visitor = std::function<void(std::size_t site, const double *values)>;

  /// All ranks of the team call this. @p directions must outlive this object. @p times are those at
  /// which the data will be evaluated.
  DiscreteData(Sites on_sites, const Directions &directions, Coefficient given, std::string key,
               DataRule rule, const Span &times = {});

  /// Visits all sites in their order. On a wall, the directions that leave get 0. All ranks of the
  /// team call this. Throws an InputError if a value is not finite.
  void evaluate(double time, const Visitor &visit) const;
  /// The values of data that do not depend on the direction.
  std::vector<double> isotropic_values(double time = 0) const;

  /// A warning if the data have more features than could be integrated.
  std::optional<std::string> warning() const;

  Coefficient datum;

private:
  /// One term of the formula, with what has been computed of it so far.
  struct Term {
    SeparatedTerm factors;
    std::optional<PlaceFactor> of_place = {};
    /// The last factor of the direction, the arguments that it was made for, and its values for the
    /// last normal.
    std::shared_ptr<const DirectionFactor> of_direction = nullptr;
    Arguments arguments = {};
    Position normal = {};
    std::vector<double> by_direction = {};
  };

  bool is_resolved(Term &term, double time) const;
  const std::vector<double> &in_directions(Term &term, std::size_t site, double time) const;
  void sample(std::size_t site, double time, std::vector<double> &values) const;

  std::shared_ptr<const Sites> sites;
  double n_all_sites = 0;
  const Directions *directions;
  double tolerance_at_jumps;
  std::string key;
  std::optional<PointSampler> old_sampler;
  /// Empty if the samples of the whole formula will do.
  mutable std::vector<Term> terms;
  mutable double relative_error = 0;
};

} // namespace MicroMacro::internal
