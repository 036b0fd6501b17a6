#pragma once

#include "problem/group_mesh.h"
#include "slab/data/data_features.h"
#include "slab/grid.h"
#include "velocity/collision_matrix.h"

#include <bitset>

namespace MicroMacro::internal {

/// Evaluates the data of a problem for the unknowns of one grid. If the grid resolves a
/// coefficient, it is sampled at the nodes or points. If not, it is integrated over each cell.
class DataSampler {
public:
  /// @p grid and @p velocities must outlive this object.
  DataSampler(const Problem &problem, const DataFeatures &features, const SlabGrid &grid,
              const Velocities &velocities);

  /// Makes this sampler integrate all that @p other integrates, so that the values of the two can
  /// be subtracted.
  void integrate_like(const DataSampler &other) { is_integrated |= other.is_integrated; }

  // The cross sections at all points, and the kernel at one.
  std::vector<double> scattering() const;
  std::vector<double> absorption() const;
  KernelMixture kernel(std::size_t point) const;

  /// The initial f, by (node, velocity) or by (point, velocity).
  std::vector<double> initial_condition(bool at_nodes) const;

  /// The inflow f_in at each velocity, followed by the current of the beam.
  std::vector<double> inflow(std::size_t side, double time) const;

  /// The source by (point, velocity), followed by the inflow() of each end. If there are point
  /// sources, what they give to each node comes last.
  std::vector<double> loads(double time) const;

  Problem problem;
  DataFeatures features;
  const SlabGrid *grid;
  /// For an energy group, the medium that takes the place of the problem's.
  std::shared_ptr<const GroupMedium> of_group;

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

  std::vector<double> point_loads(double time) const;
  /// The values of @p data at one position for the velocities in [first, end), and 0 for the
  /// others.
  std::vector<double> at_velocities(const Coefficient &data, const std::string &key, Datum datum,
                                    double x, double time, std::size_t first,
                                    std::size_t end) const;

  const Velocities *velocities;
  std::bitset<n_data> is_integrated;
  /// For each datum that may be integrated in v, the rule that averages it for each velocity.
  std::array<std::vector<QuadratureRule>, n_data> averages;
};

} // namespace MicroMacro::internal
