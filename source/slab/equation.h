#pragma once

#include "noise/noise_field.h"
#include "slab/medium.h"
#include "slab/variation.h"

#include <map>
#include <mutex>

namespace MicroMacro::internal {

/// b at each stage of a step, in the order of the full layout. One that is zero is empty.
template <typename Scalar>
using StageLoads = std::shared_ptr<const std::vector<std::vector<Scalar>>>;

/// A problem taken on a grid, and checked there. Scalar is double or Dual.
template <typename Scalar>
class Equation {
public:
  /// @p grid must outlive this object.
  Equation(const Grid &grid, const Problem &problem, const DataFeatures &features,
           const Variation &variation = {});

  /// In the order of the layout.
  std::vector<Scalar> initial_state() const;

  /// Thread-safe.
  StageLoads<Scalar> loads(double start, double length, const LoadTimes &times) const;
  bool load_depends_on_time() const;

  // As in Discretization.
  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption);
  void set_source(const Coefficient &source, double now);

  void look_ahead(const Span &window, bool is_thorough);

  const DataFeatures &features() const { return data.features; }
  const DataSampler &sampler() const { return data; }

  /// The explicit scheme keeps g at the nodes, with ρ.
  bool micro_is_on_nodes() const { return problem.time.scheme == Scheme::explicit_upwind; }

  /// Where the noise of each unknown is taken.
  std::vector<std::size_t> unknown_sites() const;

  const Grid &grid;
  Problem problem;
  const Velocities velocities;
  const NoiseField noise;
  /// The unknowns of the scheme. Crank-Nicolson has no g.
  Layout layout;
  Medium<Scalar> medium;
  /// What the kernels say of their own parameters.
  std::string kernel_doubt;

private:
  /// What @p sampler gives for the problem, with its derivative if Scalar has one.
  std::vector<Scalar> sampled(const Neighbourhood::Sampler &sampler) const;
  /// Gives a point of each distinct kernel.
  std::vector<std::size_t> sample_kernels();
  void sample_beam(std::size_t side, const std::vector<std::size_t> &kernel_points);
  void sample_medium();
  void replace_loads(const Problem &changed, const DataFeatures &found);
  StageLoads<Scalar> assemble_loads(const std::vector<Scalar> &stages) const;

  DataSampler data;
  std::optional<Neighbourhood> neighbourhood;

  StageLoads<Scalar> constant_loads;
  mutable std::mutex load_mutex;
  /// By the start and length of a step, or by −1 and the number of a piece where they are constant.
  mutable std::map<std::pair<double, double>, StageLoads<Scalar>> known_loads;
};

} // namespace MicroMacro::internal
