#pragma once

#include "domain/rays/ray_family.h"

namespace MicroMacro::internal {

/// All sources, inflows and beams of a domain, each with the directions that it feeds.
///
/// The distribution is split as f = u + c. The uncollided part u has the directions of some
/// RayFamilies, and the collided part c those of the medium. Data that have no family feed c. All
/// ranks of the team call the functions that are not const, and largest_inflow() and warnings().
class DomainSources {
public:
  /// @p medium must outlive this object.
  DomainSources(const DomainMedium &medium, const Problem &problem, DataRule rule);

  /// These do what the functions of the same names in problem/equation.h do.
  void set_source(const Coefficient &source, double now);
  void search_data(const Span &window, bool is_thorough);
  bool depend_on_time() const;
  const TimedData &timed_data() const { return timed; }
  double largest_inflow(double time) const;
  std::vector<std::string> warnings() const;

  /// The loads of the source and the inflows, wherever they go.
  DomainLoads &of_model() { return of_model_rays != nullptr ? *of_model_rays->loads : collided; }
  /// The loads of c, and then those of each family.
  std::vector<const DomainLoads *> all_loads() const;
  /// The number of values of g and of all families in a state.
  std::size_t n_values() const;

  DomainLoads collided;
  std::vector<std::unique_ptr<RayFamily>> families;
  /// The family of the source, the inflows and the initial state. Null if they feed c.
  RayFamily *of_model_rays = nullptr;
  /// In a steady state, point sources have a family of their own, since probes see them in closed
  /// form.
  RayFamily *of_steady_points = nullptr;

private:
  RayFamily &add_family(Directions directions, const Problem &problem, LoadData data);
  void replace_data(RayFamily *family, LoadData data, const Span &times);
  void merge_timed_data();

  const DomainMedium &medium;
  const DataRule rule;
  /// The features in time of all loads.
  TimedData timed;
};

} // namespace MicroMacro::internal
