#pragma once

#include "domain/data/point_loads.h"
#include "domain/data/wall_data.h"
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

/// Those data of a problem that feed one set of directions.
struct LoadData {
  Coefficient source = 0.;
  /// The inflow of each wall of the grid. Empty if the inflows are not among them.
  std::vector<Coefficient> inflows = {};
  std::vector<PointSource> point_sources = {};
  /// A beam, which feeds the first direction alone.
  std::optional<Beam> beam = std::nullopt;
};

/// The source, the inflows and the point sources of a @p problem.
LoadData data_of_model(const Problem &problem, const DomainGrid &grid);

/// The source and the inflows of one set of directions. All ranks of the team call its functions
/// together.
class DomainLoads {
public:
  /// The first three arguments must outlive this object.
  DomainLoads(const DomainGrid &grid, const Directions &directions, const SweepPlan &plan,
              LoadData data, const Span &times, DataRule rule);

  const LoadData &data() const { return given; }
  /// Replaces the data by an isotropic source at the points and an isotropic inflow at the wall
  /// points, which are constant in time.
  void set_values(std::vector<double> of_source, const std::vector<double> &of_inflow);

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
  void add_inflows(const Span &times, DataRule rule);
  void add_beam(const Span &times, DataRule rule);
  /// Each datum, with the boundary ids that it is evaluated for.
  std::vector<std::pair<Coefficient, unsigned>> data_with_wall_ids() const;
  LoadValues view_of(const double *values) const;
  std::vector<double> inflows_at(double time) const;
  void add_beam_at(double time, std::vector<double> &values) const;

  const DomainGrid *grid;
  const SweepPlan *plan;
  LoadData given;
  DiscreteData source;
  PointLoads point_sources;
  /// One entry for all walls that have the same inflow.
  std::vector<WallData> inflows;
  std::optional<WallData> beam_current;
  PointLoads pencils;
  const Directions *directions;
  bool has_source = false;
  bool has_inflow = false;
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
