#pragma once

#include "domain/data/discrete_data.h"
#include "domain/domain_medium.h"
#include "problem/timed_data.h"

namespace MicroMacro::internal {

/// The source and the inflows at one time. Each has one value for each point, or if it depends on
/// the direction one for each lane as well.
struct LoadValues {
  /// The source at the points. Null if it is zero.
  const double *source = nullptr;
  bool source_has_lanes = false;
  /// The inflow at the wall points. Null if no wall has one.
  const double *inflow = nullptr;
  bool inflow_has_lanes = false;
};

/// The source and the inflows of a problem. All ranks of the team call its functions together.
class DomainLoads {
public:
  /// @p medium must outlive this object.
  DomainLoads(const DomainMedium &medium, const Coefficient &source, const Span &times,
              DataRule rule);

  /// Finds the features in time over @p window.
  void search_data(const Span &window);

  bool depend_on_time() const { return varies; }
  const TimedData &timed_data() const { return timed; }

  /// The loads at each stage of a step. They stay valid until the next call.
  std::vector<LoadValues> of_step(double start, double length, const LoadTimes &times) const;

  /// The values of the source at one time, followed by those of the inflows.
  std::vector<double> values_at(double time) const;
  std::size_t source_size() const;

  /// The largest of the currents that enter through the walls.
  double largest_inflow(double time) const;

  std::vector<std::string> warnings() const;

private:
  /// The walls that have one inflow, and the plan's wall point for each of its sites.
  struct Inflow {
    DiscreteData data;
    std::vector<std::size_t> wall_points;
  };

  void add_inflows(const Span &times, DataRule rule);
  LoadValues view_of(const double *values) const;
  std::vector<double> inflows_at(double time) const;

  const DomainMedium *medium;
  DiscreteData source;
  std::vector<Inflow> inflows;
  bool inflow_has_lanes = false;
  bool varies = false;
  TimedData timed;

  mutable std::vector<double> held;
  /// If `held` has the loads of a piece of time in which they are constant, the index of that
  /// piece.
  mutable std::optional<std::size_t> held_piece;
};

/// The current Π((v·n)⁻ f_in) that the inflow brings in at a wall point.
double entering_current(const SweepPlan &plan, const LoadValues &loads, std::size_t wall_point);

} // namespace MicroMacro::internal
