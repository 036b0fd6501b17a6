#include "slab/steps/beam_stage.h"

#include "algebra/dual.h"
#include "algebra/linear_solver.h"
#include "slab/weak_form.h"

#include <optional>

namespace MicroMacro::internal {

namespace {

template <typename Scalar>
class BeamAssembler {
public:
  BeamAssembler(const SlabMedium<Scalar> &medium, double tau, double inertia,
                const std::vector<std::size_t> &slots)
      : medium(medium), grid(medium.grid), layout(medium.layout()), tau(tau), inertia(inertia),
        slots(slots), p(grid.degree)
  {
  }

  BeamStage<Scalar> assemble()
  {
    for (std::size_t r = 0; r < medium.rays.size(); ++r) {
      const Ray<Scalar> &ray = medium.rays[r];
      const std::size_t entry = ray.from_side * p;
      std::optional<std::size_t> upwind;
      if (ray.is_reflection)
        upwind = place_of(medium.beam_unknown_at(r - 1, ray.from_side));
      for (std::size_t k = 0; k < grid.n_cells(); ++k) {
        const std::size_t cell = ray.from_side == 0 ? k : grid.n_cells() - 1 - k;
        const std::size_t unknown = r * medium.per_ray() + cell * (p + 1);
        const std::size_t first = place_of(unknown);
        const auto scattered = lumped_scattering(ray, cell);
        stage.cells.push_back({first,
                               {first + entry, upwind.value_or(first),
                                upwind ? Scalar(tau * ray.cosine) : Scalar(0.)},
                               invert(cell_matrix(ray, cell, scattered), {})});
        upwind = first + p - entry;
        if (!ray.feeds.empty())
          add_sources(cell, unknown, scattered);
      }
      stage.feeds.insert(stage.feeds.end(), ray.feeds.begin(), ray.feeds.end());
      if (const std::size_t side = 1 - ray.from_side;
          !ray.feeds.empty() && medium.is_open(side) && !is_zero(medium.albedos[side]))
        for (const auto &[row, value] : assemble_diffuse_inflow(medium, side))
          stage.sources.push_back(
              {slots[row], *upwind, tau * medium.albedos[side] * ray.cosine * value});
    }
    return std::move(stage);
  }

private:
  std::size_t place_of(std::size_t unknown) const
  {
    return slots[layout.first_of_beams() + unknown];
  }

  /// The rate at which a ray is scattered at each node of a cell: ∫ σ r φᵢ/ε.
  std::vector<Scalar> lumped_scattering(const Ray<Scalar> &ray, std::size_t cell) const
  {
    std::vector<Scalar> rates;
    for (std::size_t point = grid.point(cell, 0); point < grid.point(cell, p); ++point)
      rates.push_back(medium.scattering[point] * ray.losses[medium.kernel_of_point[point]] /
                      medium.epsilon);
    return medium.lumped(cell, rates.data());
  }

  Matrix<Scalar> cell_matrix(const Ray<Scalar> &ray, std::size_t cell,
                             const std::vector<Scalar> &scattered) const
  {
    const auto absorbed = medium.lumped_absorption(cell);
    const auto slowness = medium.lumped_slowness(cell);
    const Scalar velocity = (ray.from_side == 0 ? tau : -tau) * ray.cosine;
    Matrix<Scalar> matrix(p + 1, p + 1);
    for (std::size_t i = 0; i <= p; ++i) {
      const Scalar &drift = medium.drift[site_of_node(grid.node(cell, i))];
      matrix(i, i) = medium.epsilon * (slowness[i] * (inertia - tau * drift) + tau * absorbed[i]) +
                     tau * scattered[i];
      for (std::size_t k = 0; k <= p; ++k)
        for (std::size_t q = 0; q < p; ++q)
          matrix(i, k) += velocity * (grid.values(q, i) * grid.gradient(q, k));
    }
    matrix(ray.from_side * p, ray.from_side * p) += tau * ray.cosine;
    return matrix;
  }

  void add_sources(std::size_t cell, std::size_t unknown, const std::vector<Scalar> &scattered)
  {
    for (std::size_t i = 0; i <= p; ++i) {
      const std::size_t node = grid.node(cell, i);
      Scalar gain = tau * scattered[i] / medium.epsilon;
      for (const std::size_t side : {0, 1})
        if (node == medium.wall_node(side))
          gain *= medium.wall_scale(side);
      stage.sources.push_back({slots[node], place_of(unknown + i), gain});
      stage.shares.push_back(
          {node, unknown + i, grid.lumped_mass(cell, i) / grid.node_masses[node]});
    }
    for (std::size_t q = 0; q < p; ++q) {
      const std::size_t point = grid.point(cell, q);
      std::vector<Scalar> weights;
      for (std::size_t i = 0; i <= p; ++i)
        weights.push_back(tau * grid.point_masses[point] * grid.values(q, i) *
                          medium.scattering[point] / medium.epsilon);
      stage.points.push_back({place_of(unknown), slots[layout.micro(point, 0)],
                              stage.feeds.size() + medium.kernel_of_point[point], weights});
    }
  }

  const SlabMedium<Scalar> &medium;
  const SlabGrid &grid;
  const StateLayout layout;
  const double tau;
  const double inertia;
  const std::vector<std::size_t> &slots;
  const std::size_t p;
  BeamStage<Scalar> stage;
};

} // namespace

template <typename Scalar>
BeamStage<Scalar> assemble_beams(const SlabMedium<Scalar> &medium, double tau, double inertia,
                                 const std::vector<std::size_t> &slots)
{
  return BeamAssembler<Scalar>(medium, tau, inertia, slots).assemble();
}

template BeamStage<double> assemble_beams(const SlabMedium<double> &, double, double,
                                          const std::vector<std::size_t> &);
template BeamStage<Dual> assemble_beams(const SlabMedium<Dual> &, double, double,
                                        const std::vector<std::size_t> &);

} // namespace MicroMacro::internal
