#pragma once

#include "problem/timed_data.h"

#include <micromacro/schemes/problem.h>

namespace MicroMacro::internal {

inline const BoundaryEnd &end_of(const Problem &problem, std::size_t side)
{
  return side == 0 ? problem.boundary.left : problem.boundary.right;
}

inline std::string key_of_end(std::size_t side)
{
  return side == 0 ? "Boundary/Left" : "Boundary/Right";
}

/// Where the data of a slab jump, bend or peak. It does not depend on the mesh.
struct DataFeatures {
  /// No features at all, so that all data are sampled and none is integrated.
  DataFeatures() = default;
  /// Searches the data over the positions @p x and the times @p t. Throws an InputError if a table
  /// does not cover them.
  DataFeatures(const Problem &problem, const Span &x, const Span &t);

  void scan_cross_sections(const Model &model);
  /// Searches the sources, inflows and beams over the times @p t. With @p in_time_only, which is
  /// quick, their features in x and v are kept as they are.
  void scan_loads(const Problem &problem, const Span &t, bool in_time_only = false);

  /// The features in x, and in v, of all data together.
  Features in_x() const;
  Features in_v() const;

  /// The keys of the data that have more features than could be found.
  std::vector<std::string> incomplete() const;

  Box box = {};
  FeatureScan scattering;
  FeatureScan absorption;
  FeatureScan initial_condition;
  FeatureScan source;
  std::array<FeatureScan, 2> inflows;
  Features kernel;
  /// A jump at each point source.
  Features point_sources;
  TimedData timed;
  /// For an energy group, the in_v() of its carrier, so that all groups have the same velocities.
  std::optional<Features> in_v_of_carrier;
};

} // namespace MicroMacro::internal
