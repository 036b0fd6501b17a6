#pragma once

#include "groups/group_space.h"

namespace MicroMacro::internal {

/// The results of a problem with groups, from those that each group gives of itself.
class GroupObserver : public Observer {
public:
  /// All arguments must outlive this object.
  GroupObserver(const GroupSystem &system, const GroupSpace &space, const Problem &problem)
      : system(system), space(space), order(space.observed), carrier(system.carrier.observer()),
        problem(problem)
  {
  }

  std::vector<double> observed_in(const BlockedState<double> &whole) const override;
  std::vector<double> observed_of(std::vector<double> state) const override
  {
    return observed_in(ViewOfFlatState(space.layout(), state.data()));
  }
  std::size_t observed_size() const override { return order.size(); }
  std::size_t n_observed_fields() const override { return order.n_fields; }
  bool has_wall_field() const override { return carrier.has_wall_field(); }
  Fields fields(double time, const std::vector<double> &observed) const override;
  Fields of_group(const Fields &fields, std::size_t group) const override;
  WallCurrents wall_currents(const Fields &fields) const override
  {
    return carrier.wall_currents(fields);
  }
  std::vector<double> current_scales(const Fields &fields) const override;
  double inner_current(const Fields &fields) const override;

private:
  const GroupSystem &system;
  const GroupSpace &space;
  const ObservedGroups &order;
  const Observer &carrier;
  const Problem &problem;
};

} // namespace MicroMacro::internal
