#pragma once

#include "domain/domain_medium.h"
#include "domain/domain_space.h"
#include "problem/observer.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

/// The results of two and three dimensions. g is too large to be averaged, so only the values of an
/// ObservedLayout are.
class DomainObserver : public Observer {
public:
  /// All arguments must outlive this object.
  DomainObserver(const DomainMedium &medium, const DomainSources &sources, const DomainSpace &space,
                 const Problem &problem)
      : medium(medium), grid(medium.grid), sources(sources), space(space), layout(space.observed),
        problem(problem)
  {
  }

  std::vector<double> observed_in(const BlockedState<double> &state) const override;
  std::vector<double> observed_of(std::vector<double> state) const override
  {
    return observed_in(ViewOfFlatState(space.layout(), state.data()));
  }
  bool has_wall_field() const override { return layout.n_walls > 0; }
  std::size_t observed_size() const override { return layout.size(); }
  std::size_t n_observed_fields() const override { return layout.n_fields(); }
  Fields fields(double time, const std::vector<double> &observed) const override;
  WallCurrents wall_currents(const Fields &fields) const override;
  std::vector<double> current_scales(const Fields &fields) const override;
  double inner_current(const Fields &fields) const override;

  /// The walls whose currents add up to entry @p k of wall_currents().
  const std::vector<std::size_t> &walls_of_current(std::size_t k) const
  {
    return current_columns[k].second;
  }

  /// f for one direction on the degrees of freedom, averaged over the cells at each node.
  std::vector<double> distribution(const std::vector<double> &state, std::size_t direction) const;

  /// Πf at the points.
  std::vector<double> densities(const BlockedState<double> &state) const;

private:
  /// The name of each current that is written, with the walls that it sums.
  using Columns = std::vector<std::pair<std::string, std::vector<std::size_t>>>;
  static Columns columns_of(const DomainGrid &grid);

  std::vector<double> sums_of_rays(const double *g) const;
  void observe_moments(const double *rho, const double *g, const std::vector<double> &rays,
                       std::vector<double> &seen) const;
  void observe_currents(const std::vector<double> &currents, std::vector<double> &seen) const;
  void correct_probes(const double *g, std::vector<double> &seen) const;

  const DomainMedium &medium;
  const DomainGrid &grid;
  const DomainSources &sources;
  const DomainSpace &space;
  const ObservedLayout &layout;
  const Problem &problem;
  const RaySums ray_order{grid};
  const Columns current_columns = columns_of(grid);
};

} // namespace MicroMacro::internal
