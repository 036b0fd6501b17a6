#include "domain/groups/domain_group_mesh.h"

#include "domain/groups/domain_group.h"
#include "domain/stage/diffusion_solver.h"
#include "mesh/node_average.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The functions of ρ, or only those of degree 1.
class DomainDiffusionSpace : public DiffusionSpace {
public:
  DomainDiffusionSpace(const DomainMedium &medium, bool only_corners)
      : medium(medium), grid(medium.grid)
  {
    if (only_corners)
      unknowns = coarse.emplace(grid).corners;
    for (std::uint32_t node = 0; node < grid.halo.n_own && !only_corners; ++node)
      if (!grid.hanging.hangs(node))
        unknowns.push_back(node);
  }

  std::size_t size() const override { return unknowns.size(); }
  bool is_small() const override { return is_worth_factoring(grid, size()); }

  MatrixRows leakage(std::vector<double> transport) const override
  {
    const StageCoefficients coefficients(medium, std::move(transport));
    const DiffusionOperator diffusion(coefficients);
    return assemble_symmetric_matrix(diffusion, coarse.has_value(), unknowns,
                                     1 / diffusion.epsilon_at_walls());
  }

  std::vector<double> restricted(const double *gains) const override
  {
    std::vector<double> sums(grid.nodes.size());
    for (const std::uint32_t node : grid.node_of_point)
      sums[node] += *gains++;
    grid.assemble(sums.data());
    if (coarse)
      return coarse->restricted(sums);
    for (std::size_t k = 0; k < size(); ++k)
      sums[k] = sums[unknowns[k]];
    sums.resize(size());
    return sums;
  }

  std::vector<double> at_nodes(const std::vector<double> &function) const override
  {
    std::vector<double> field(grid.nodes.size());
    if (coarse)
      coarse->add_interpolated(function, field);
    for (std::size_t k = 0; k < size() && !coarse; ++k)
      field[unknowns[k]] = function[k];
    grid.complete(field.data());
    return field;
  }

  void keep_unknowns(double *field) const override { grid.keep_unknowns(field); }

private:
  const DomainMedium &medium;
  const DomainGrid &grid;
  std::optional<CornerSpace> coarse;
  std::vector<std::uint32_t> unknowns;
};

class DomainGroupMesh : public GroupMesh {
public:
  DomainGroupMesh(const Domain &carrier, unsigned of_library)
      : carrier(carrier), grid(carrier.grid),
        degree(std::min(of_library, carrier.directions.order - 1))
  {
    sites.points = grid.points;
    sites.masses = grid.masses;
    sites.node_of_site = sites.noise_site_of_point = grid.node_of_point;
    sites.sites_per_cell = grid.per_cell;
    if (degree > 0) {
      const AngularBasis basis(carrier.directions, carrier.frame->plan, carrier.directions, degree);
      sites.degrees.assign(basis.degrees.begin() + 1, basis.degrees.end());
    }
    sites.bounds = box_of(grid, {}, 0);
    sites.materials = grid.all_materials;
    sites.leaks = std::any_of(grid.walls.begin(), grid.walls.end(), [](const auto &wall) {
      return wall.condition.kind != BoundaryKind::reflecting && wall.condition.albedo < 1;
    });
  }

  std::vector<double> at_points(const Coefficient &factor, const std::string &key) const override
  {
    return cross_section_on(grid, factor, key, carrier.rule).at_points;
  }

  std::vector<double> on_sites(const std::vector<double> &values) const override
  {
    std::vector<double> weights(values.size());
    std::transform(values.begin(), values.end(), grid.masses.begin(), weights.begin(),
                   std::multiplies<>());
    return weights;
  }

  std::vector<double> weights_of(const Coefficient &weight) const override
  {
    const char *const key = "Output/Integrals";
    if (const Formula &formula = Formula::of(weight);
        !formula.is_opaque() && (formula.axes() & ~bit(axis_material)) == 0)
      return on_sites(at_points(weight, key));
    return on_sites(DiscreteData(Sites(grid), carrier.directions, weight, key, carrier.rule)
                        .isotropic_values());
  }

  std::vector<double> at_noise_sites(const std::vector<double> &values) const override
  {
    return continuous_average(grid, values);
  }

  std::unique_ptr<GroupEquation> make_group(const Problem &problem) const override
  {
    return std::make_unique<DomainGroup>(carrier, problem, degree);
  }

  /// The corners are far cheaper than all nodes. They serve if no cell is many times as wide as the
  /// length over which a group loses its particles, since the sweeps then settle the rest.
  std::unique_ptr<DiffusionSpace> diffusion_space(const std::vector<double> &rates) const override
  {
    constexpr double most_lengths = 4;
    const double widest = thickness_of_cells(grid, rates).high;
    return std::make_unique<DomainDiffusionSpace>(carrier.coefficients(),
                                                  has_many_nodes(grid) && widest < most_lengths);
  }

private:
  const Domain &carrier;
  const DomainGrid &grid;
  const unsigned degree;
};

} // namespace

std::unique_ptr<GroupMesh> make_domain_group_mesh(const Domain &carrier, unsigned degree)
{
  return std::make_unique<DomainGroupMesh>(carrier, degree);
}

} // namespace MicroMacro::internal
