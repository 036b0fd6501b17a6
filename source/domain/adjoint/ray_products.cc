#include "domain/adjoint/ray_products.h"

#include "domain/adjoint/detector_loads.h"
#include "domain/stage/ray_sweep.h"

#include <algorithm>

namespace MicroMacro::internal {
namespace {

/// The adjoint u† of uncollided particles. Its source has the detectors, and all that the collided
/// adjoint gains by scattering and from albedos.
class RayAdjoint {
public:
  RayAdjoint(const Domain &domain, const SolutionPair &solutions, const MomentField &moments)
      : domain(domain), medium(domain.coefficients()), grid(medium.grid), coefficients(medium, 0),
        loads(domain, solutions.weights),
        per_scattering(grid.n_points(), grid.per_cell, n_harmonics()), sources(per_scattering)
  {
    const double epsilon = medium.epsilon;
    for (std::size_t point = 0; point < grid.n_points(); ++point) {
      const auto &lambda = medium.eigenvalues(point);
      const auto own = per_scattering.at(point);
      own[0] = -lambda.back() / epsilon *
               (solutions.adjoint.rho[grid.node_of_point[point]] / epsilon + moments.at(point)[0]);
      for (std::size_t k = 1; k < n_harmonics(); ++k)
        own[k] = (lambda[medium.basis.degrees[k]] - lambda.back()) / medium.basis.squares[k] *
                 moments.at(point)[k] / epsilon;
      for (std::size_t k = 0; k < n_harmonics(); ++k)
        sources.at(point)[k] =
            medium.scattering[point] * own[k] +
            (solutions.gains != nullptr
                 ? solutions.gains[k * grid.n_points() + point] / grid.masses[point]
                 : 0);
      loads.isotropic[point] += sources.at(point)[0];
    }
    add_albedos(solutions.adjoint);
  }

  /// Adds the products of one @p set of a @p family.
  void add_products(const RayFamily &family, const RaySet &set, PointGradients &gradients) const
  {
    const LoadValues own = family.loads->of_step(0, HUGE_VAL, sdirk_table(1).times)[0];
    const bool has_particles = grid.team.any(own.source != nullptr || own.inflow != nullptr);
    const bool takes_source = &family == domain.sources_and_rays().of_model_rays;
    if (!has_particles && !takes_source)
      return;
    // A beam has no opposite directions of its own.
    std::optional<RaySet> opposite;
    if (set.directions.is_list())
      opposite.emplace(medium, reversed(set.directions));
    const RaySet &back = opposite ? *opposite : set;
    const auto h = directional_source(back);
    const auto adjoint = swept(back, {loads.isotropic.data()}, h.empty() ? nullptr : h.data());
    const auto forward = has_particles
                             ? swept(set, own, own.source_has_lanes ? own.source : nullptr)
                             : std::vector<double>(set.plan.layout.size());

    std::vector<std::pair<std::size_t, std::size_t>> lanes;
    for (std::size_t j = 0; j < set.directions.size(); ++j)
      lanes.emplace_back(set.plan.lane_of_direction[j],
                         back.plan.lane_of_direction[opposite ? j : set.directions.opposite(j)]);
    const MomentField moments =
        set.basis.moments_of(forward.data(), set.plan.layout, n_harmonics());
    const double epsilon = medium.epsilon;
    for (std::size_t point = 0; point < grid.n_points(); ++point) {
      // The sweeps hold u/ε and u†/ε.
      double product = 0;
      double importance = 0;
      for (const auto &[lane, lane_back] : lanes) {
        const double weighted =
            set.plan.weight(lane) * adjoint[back.plan.layout.index(point, lane_back)];
        importance += weighted;
        product += weighted * forward[set.plan.layout.index(point, lane)];
      }
      gradients.source[point] += takes_source ? epsilon * importance : 0;
      gradients.absorption[point] -= epsilon * epsilon * product;
      gradients.scattering[point] += medium.eigenvalues(point).back() * product;
      for (std::size_t k = 0; k < n_harmonics(); ++k)
        gradients.scattering[point] += parity_of(medium.basis.degrees[k]) * epsilon *
                                       per_scattering.at(point)[k] * moments.at(point)[k];
    }
  }

private:
  std::size_t n_harmonics() const { return medium.is_anisotropic ? medium.basis.size() : 1; }

  static Directions reversed(const Directions &list)
  {
    std::vector<Position> opposite;
    for (const Position &v : list.v)
      opposite.push_back({-v[0], -v[1], list.dimension == 2 ? v[2] : -v[2]});
    return {std::move(opposite), list.dimension};
  }

  /// What a wall returns of the rays counts by the adjoint of the directions that it enters with.
  void add_albedos(const BlockedState<double> &adjoint)
  {
    const SweepPlan &plan = medium.plan;
    for (std::size_t k = 0; k < plan.wall_points.size(); ++k) {
      const SweepPlan::WallPoint &at = plan.wall_points[k];
      const double albedo = medium.is_open(at) ? medium.condition(at).albedo : 0;
      if (albedo > 0)
        plan.for_each_tested_point(k, [&](std::size_t point, double share) {
          double current = at.half_range * adjoint.rho[grid.node_of_point[point]] / medium.epsilon;
          for (std::size_t lane = 0; lane < plan.direction_of_lane.size(); ++lane)
            current +=
                plan.outflow_weight(k, lane) * adjoint.blocks[0][plan.layout.index(point, lane)];
          loads.of_wall_points[k] += albedo * share * current / at.half_range;
        });
    }
  }

  std::vector<double> directional_source(const RaySet &set) const
  {
    auto h = loads.at_walls(set.plan);
    if (!medium.is_anisotropic)
      return h;
    h.resize(set.plan.layout.size());
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      for (std::size_t pack = 0; pack < set.plan.n_packs(); ++pack) {
        double *values = &h[set.plan.layout.first_of_pack(point, pack)];
        for (std::size_t k = 1; k < n_harmonics(); ++k)
          for (std::size_t lane = 0; lane < n_lanes; ++lane)
            values[lane] +=
                sources.at(point)[k] * set.basis.values[pack * set.basis.size() + k][lane];
      }
    return h;
  }

  std::vector<double> swept(const RaySet &set, const LoadValues &own, const double *h) const
  {
    std::vector<double> g(set.plan.layout.size());
    std::vector<double> lagged(set.plan.lagged_faces.places.size());
    RaySweep(coefficients, set, domain.problem().solver.tolerance, domain.n_threads)
        .solve(own, {h, g.data()}, lagged);
    return g;
  }

  const Domain &domain;
  const DomainMedium &medium;
  const DomainGrid &grid;
  const StageCoefficients coefficients;
  DetectorLoads loads;
  /// The source that scattering gives u† for each unit of σ, and its whole source from scattering
  /// and other groups, as coefficients of the angular basis.
  MomentField per_scattering;
  MomentField sources;
};

} // namespace

void add_products_of_rays(const Domain &domain, const SolutionPair &solutions,
                          const MomentField &moments, PointGradients &gradients)
{
  const DomainSources &sources = domain.sources_and_rays();
  if (sources.families.empty())
    return;
  if (sources.of_model_rays != nullptr)
    std::fill(gradients.source.begin(), gradients.source.end(), 0.);
  const RayAdjoint adjoint(domain, solutions, moments);
  for (const auto &family : sources.families)
    family->for_each_set([&](const RaySet &set) { adjoint.add_products(*family, set, gradients); });
}

} // namespace MicroMacro::internal
