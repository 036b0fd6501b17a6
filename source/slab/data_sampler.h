#pragma once

#include "slab/data_features.h"
#include "slab/grid.h"
#include "velocity/collision_matrix.h"

#include <bitset>

namespace MicroMacro::internal {

/// The data of one problem as the unknowns of one grid take them: samples of what the grid
/// resolves, and integrals of the rest.
class DataSampler {
public:
  /// @p grid and @p velocities must outlive this object.
  DataSampler(const Problem &problem, const DataFeatures &features, const Grid &grid,
              const Velocities &velocities);

  /// Also integrates whatever @p other does, so that the two can be subtracted.
  void integrate_like(const DataSampler &other) { is_integrated |= other.is_integrated; }

  // At the points.
  std::vector<double> scattering() const;
  std::vector<double> absorption() const;
  KernelMixture kernel(std::size_t point) const;

  /// By (node or point, velocity).
  std::vector<double> initial_condition(bool at_nodes) const;

  /// f_in at the velocities, and then the beam.
  std::vector<double> inflow(std::size_t side, double time) const;

  /// S by (point, velocity), and then the inflow at each end.
  std::vector<double> loads(double time) const;

  Problem problem;
  DataFeatures features;
  const Grid *grid;

private:
  enum Datum {
    scattering_in_x,
    absorption_in_x,
    initial_in_x,
    initial_in_v,
    source_in_x,
    source_in_v,
    left_in_v,
    right_in_v,
    n_data
  };

  std::vector<double> cross_section(const Coefficient &data, const std::string &key,
                                    const Features &found, Datum datum) const;

  /// For the velocities from @p first to before @p end, and 0 for the others.
  std::vector<double> at_velocities(const Coefficient &data, const std::string &key, Datum datum,
                                    double x, double time, std::size_t first,
                                    std::size_t end) const;

  const Velocities *velocities;
  std::bitset<n_data> is_integrated;
  /// For the data in v that are integrated.
  std::array<std::vector<Rule>, n_data> averages;
};

} // namespace MicroMacro::internal
