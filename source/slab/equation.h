#pragma once

#include "noise/noise_field.h"
#include "slab/medium.h"
#include "time/state_view.h"
#include "velocity/collision_matrix.h"

#include <micromacro/schemes/problem.h>

#include <map>
#include <mutex>

namespace MicroMacro::internal {

/// A problem at four nearby values of one parameter. The data of an Equation<Dual> take their
/// derivatives from it by differences; all that is computed from them is differentiated exactly.
struct Variation {
  Variation() = default;
  Variation(std::string name, double value, const std::function<Problem(double)> &problem_at);

  std::string name;
  double spacing = 0;
  /// At −2, −1, 1 and 2 spacings.
  std::vector<Problem> neighbours;
};

/// A problem sampled on a grid, and checked there. Scalar is double or Dual.
template <typename Scalar>
class Equation {
public:
  /// @p grid must outlive this object.
  Equation(const Grid &grid, const Problem &problem, Variation variation = {});

  /// In the order of the layout.
  std::vector<Scalar> initial_state() const;

  /// b(t) in the order of the full layout, or null where it is zero. Thread-safe.
  std::shared_ptr<const std::vector<Scalar>> load(double time) const;

  bool load_depends_on_time() const;

  /// These two leave the equation as it was if they throw.
  void set_cross_sections(const Coefficient &scattering, const Coefficient &absorption);
  void set_source(const Coefficient &source);

  /// The explicit scheme keeps g at the nodes, with ρ.
  bool micro_is_on_nodes() const { return problem.time.scheme == Scheme::explicit_upwind; }

  /// Where the noise of each unknown is taken.
  std::vector<std::size_t> unknown_sites() const;

  const Grid &grid;
  Problem problem;
  const Velocities velocities;
  const CollisionSpectrum spectrum;
  const NoiseField noise;
  /// The unknowns of the scheme. Crank-Nicolson has no g.
  const Layout layout;
  Medium<Scalar> medium;

private:
  using Sampler = std::function<std::vector<double>(const Problem &)>;

  /// What @p sampler gives for the problem, with its derivative if Scalar has one.
  std::vector<Scalar> sampled(const Sampler &sampler) const;

  void sample_cross_sections();
  std::shared_ptr<const std::vector<Scalar>> assemble_load_at(double time) const;

  Variation variation;
  std::shared_ptr<const std::vector<Scalar>> constant_load;
  mutable std::mutex load_mutex;
  mutable std::map<double, std::shared_ptr<const std::vector<Scalar>>> loads;
};

} // namespace MicroMacro::internal
