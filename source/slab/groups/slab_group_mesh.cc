#include "slab/groups/slab_group_mesh.h"

#include "expression/sampling.h"
#include "slab/data/projection.h"
#include "slab/groups/slab_group.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The functions of ρ itself.
class SlabDiffusionSpace : public DiffusionSpace {
public:
  SlabDiffusionSpace(const SlabMedium<double> &medium, const GroupSites &sites)
      : medium(medium), grid(medium.grid), sites(sites)
  {
  }

  std::size_t size() const override { return grid.nodes.size(); }
  bool is_small() const override { return true; }

  MatrixRows leakage(std::vector<double> transport) const override
  {
    MatrixRows rows{0, size(), {}};
    for (std::size_t point = 0; point < grid.points.size(); ++point) {
      const std::size_t cell = point / grid.degree;
      const std::size_t q = point % grid.degree;
      for (std::size_t i = 0; i <= grid.degree; ++i)
        for (std::size_t j = 0; j <= grid.degree; ++j)
          rows.entries.push_back({grid.node(cell, i), grid.node(cell, j),
                                  grid.gradient(q, i) * grid.gradient(q, j) /
                                      (3 * transport[point] * grid.point_masses[point])});
    }
    const double depth =
        std::inner_product(transport.begin(), transport.end(), grid.point_masses.begin(), 0.);
    for (const std::size_t side : {0, 1})
      if (const double albedo = medium.albedos[side]; medium.is_open(side))
        rows.entries.push_back({medium.wall_node(side), medium.wall_node(side),
                                2 * medium.entering_weight() * (1 - albedo) / (1 + albedo) /
                                    std::max(medium.epsilon, least_epsilon_at_walls * depth)});
    return rows;
  }

  std::vector<double> restricted(const double *gains) const override
  {
    std::vector<double> sums(size());
    for (const std::uint32_t node : sites.node_of_site)
      sums[node] += *gains++;
    return sums;
  }

  std::vector<double> at_nodes(const std::vector<double> &function) const override
  {
    return function;
  }

private:
  const SlabMedium<double> &medium;
  const SlabGrid &grid;
  const GroupSites &sites;
};

class SlabGroupMesh : public GroupMesh {
public:
  SlabGroupMesh(const Slab &carrier, unsigned degree)
      : carrier(carrier), medium(carrier.equation.medium), grid(medium.grid)
  {
    for (std::size_t point = 0; point < grid.points.size(); ++point) {
      sites.points.push_back({grid.points[point]});
      sites.noise_site_of_point.push_back(site_of_point(point));
    }
    sites.masses = grid.point_masses;
    sites.sites_per_cell = grid.degree + 1;
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
      for (std::size_t i = 0; i <= grid.degree; ++i)
        sites.node_of_site.push_back(grid.node(cell, i));
    for (unsigned l = 1; l <= degree && l < medium.velocities.first_missing_degree; ++l)
      sites.degrees.push_back(l);
    sites.bounds[axis_x] = grid.span();
    for (const std::size_t side : {0, 1})
      sites.leaks = sites.leaks || (medium.is_open(side) && medium.albedos[side] < 1);
  }

  std::vector<double> at_points(const Coefficient &factor, const std::string &key) const override
  {
    Formula::of(factor).require_cover(axis_x, grid.span());
    const FeatureScan scan(Formula::of(factor), sites.bounds);
    if (points_resolve(scan[axis_x], grid))
      return sample(factor, key, grid.points);
    return project_on_points([&](double x) { return sample(factor, key, {x}); }, scan[axis_x], grid,
                             true);
  }

  std::vector<double> on_sites(const std::vector<double> &values) const override
  {
    std::vector<double> weights;
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
      for (const double weight : medium.lumped(cell, &values[grid.point(cell, 0)]))
        weights.push_back(weight);
    return weights;
  }

  std::vector<double> weights_of(const Coefficient &weight) const override
  {
    return weights_in_cells(grid, weight);
  }

  std::vector<double> at_noise_sites(const std::vector<double> &values) const override
  {
    const auto sums = SlabDiffusionSpace(medium, sites).restricted(on_sites(values).data());
    std::vector<double> means(grid.nodes.size() + grid.points.size());
    for (std::size_t node = 0; node < grid.nodes.size(); ++node)
      means[site_of_node(node)] = sums[node] / grid.node_masses[node];
    for (std::size_t point = 0; point < grid.points.size(); ++point)
      means[site_of_point(point)] = values[point];
    return means;
  }

  std::unique_ptr<GroupEquation> make_group(const Problem &problem) const override
  {
    return std::make_unique<SlabGroup>(carrier, problem, sites);
  }

  std::unique_ptr<DiffusionSpace>
  diffusion_space(const std::vector<double> & /*rates*/) const override
  {
    return std::make_unique<SlabDiffusionSpace>(medium, sites);
  }

private:
  const Slab &carrier;
  const SlabMedium<double> &medium;
  const SlabGrid &grid;
};

} // namespace

std::unique_ptr<GroupMesh> make_slab_group_mesh(const Slab &carrier, unsigned degree)
{
  return std::make_unique<SlabGroupMesh>(carrier, degree);
}

} // namespace MicroMacro::internal
