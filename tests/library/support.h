#pragma once

#include "mesh/axis.h"
#include "problem/state.h"
#include "slab/equation.h"
#include "slab/observer.h"
#include "slab/slab.h"
#include "slab/steps/make_stepper.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace MicroMacro::internal {

using Values = std::vector<double>;

inline double distance(const Values &a, const Values &b)
{
  double largest = a.size() == b.size() && !a.empty() ? 0 : HUGE_VAL;
  for (std::size_t k = 0; k < std::min(a.size(), b.size()); ++k)
    largest = std::isfinite(a[k] - b[k]) ? std::max(largest, std::abs(a[k] - b[k])) : HUGE_VAL;
  return largest;
}

inline Values uniform_vertices(std::size_t cells, double left = 0, double right = 1)
{
  return mesh_vertices({left, right, cells, [](double s) { return s; }});
}

/// A problem on a mesh, whose steps a test applies to any state.
struct SlabUnderTest : Slab {
  /// The data are only sampled, so that rough ones stay rough.
  SlabUnderTest(const Values &vertices, const Problem &problem)
      : Slab(vertices, problem, &no_features)
  {
  }

  static inline const DataFeatures no_features;

  double energy(const Values &state) const { return energy_of(energy_weights_of(equation), state); }

  /// With the mean of the noise's factor, unless @p factor is given.
  Values advance(const Stepper<double> &stepper, const Values &values, const Values &factor = {},
                 int n_steps = 1) const
  {
    State<double> state(equation.layout);
    state.assign(values);
    Values work(stepper.work_size);
    state.access([&](const BlockedState<double> &view) {
      for (int k = 0; k < n_steps; ++k)
        stepper.advance_path(view, (factor.empty() ? stepper.mean_factor : factor).data(), 0.,
                             work.data());
    });
    return state.values();
  }
};

} // namespace MicroMacro::internal
