#pragma once

#include "noise/noise_field.h"
#include "slab/data/variation.h"
#include "slab/medium.h"

#include <map>
#include <mutex>

namespace MicroMacro::internal {

/// The load b at each stage of a step, in the order of the full layout. A load that is zero is
/// empty.
template <typename Scalar>
using StageLoads = std::shared_ptr<const std::vector<std::vector<Scalar>>>;

/// The coefficients, loads and initial state of a problem on a slab's grid. Scalar is double, or
/// Dual for a sensitivity.
template <typename Scalar>
class SlabEquation {
public:
  /// @p grid must outlive this object.
  SlabEquation(const SlabGrid &grid, const Problem &problem, const DataFeatures &features,
               const Variation &variation = {});

  /// The state at t = 0, in the order of the layout.
  std::vector<Scalar> initial_state() const;

  /// The loads of one step. Thread-safe.
  StageLoads<Scalar> loads(double start, double length, const LoadTimes &times) const;
  bool load_depends_on_time() const;

  // These three do what the functions of the same names in problem/equation.h do.
  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption);
  void set_source(const Coefficient &source, double now);

  void search_data(const Span &window, bool is_thorough);

  /// Makes this the equation of an energy group.
  void set_medium(GroupMedium of_group);

  const DataFeatures &features() const { return data.features; }
  const DataSampler &sampler() const { return data; }

  /// The explicit scheme keeps g at the nodes, with ρ.
  bool micro_is_on_nodes() const { return problem.time.scheme == Scheme::explicit_upwind; }

  /// For each unknown, the site whose noise multiplies it.
  std::vector<std::size_t> unknown_sites() const;

  const SlabGrid &grid;
  Problem problem;
  const Velocities velocities;
  const NoiseField noise;
  /// The unknowns of the scheme. Crank-Nicolson has no g.
  StateLayout layout;
  SlabMedium<Scalar> medium;
  /// The first warning that a kernel gives about its own parameters.
  std::string kernel_warning;

private:
  /// The values that @p sampler gives for the problem, with their derivatives if Scalar is Dual.
  std::vector<Scalar> sampled(const ParameterDifferences::Sampler &sampler) const;
  /// Fills in the medium's kernels, and returns one point for each distinct kernel.
  std::vector<std::size_t> sample_kernels();
  void sample_beam(std::size_t side, const std::vector<std::size_t> &kernel_points);
  void sample_medium();
  void replace_loads(const Problem &changed, const DataFeatures &found);
  StageLoads<Scalar> assemble_loads(const std::vector<Scalar> &stages) const;

  DataSampler data;
  std::optional<ParameterDifferences> differences_in_parameter;

  StageLoads<Scalar> constant_loads;
  mutable std::mutex load_mutex;
  /// A cache of loads. The key is the start and the length of a step, or −1 and the index of a
  /// piece of time in which the loads are constant.
  mutable std::map<std::pair<double, double>, StageLoads<Scalar>> known_loads;
};

} // namespace MicroMacro::internal
