// For test functions φ of ρ and ψ of g, and with the rates a = σₐ − c/2:
//
//     ∫ (ρ′ + a ρ) φ − ∫ Π(vg) ∂x φ                           = ∫ ΠS φ + walls
//     ∫ (ε² (g′ + a g) − σ L g + ε (I − Π) v D g + v ∂x ρ) ψ  = ∫ ε (I − Π) S ψ + walls

#include "slab/weak_form.h"

#include "algebra/dual.h"

#include <cmath>

namespace MicroMacro::internal {
namespace {

/// Assembles one cell's part of M − τK. The terms of K enter with the sign that they have on the
/// left-hand side above.
template <typename Scalar>
class CellAssembler {
public:
  CellAssembler(const SlabMedium<Scalar> &medium, std::size_t cell, double tau, double inertia)
      : medium(medium), grid(medium.grid), v(medium.velocities.v), w(medium.velocities.weights),
        epsilon(medium.epsilon), cell(cell), tau(tau), inertia(inertia),
        p(grid.degree), at{p, v.size()}, matrix(at.size(), at.size())
  {
  }

  Matrix<Scalar> assemble()
  {
    add_density_rates();
    for (std::size_t q = 0; q < p; ++q) {
      add_micro_rates(q);
      add_streaming(q);
    }
    for (const std::size_t side : {0, 1}) {
      const bool is_wall = !grid.periodic && cell == medium.wall_cell(side);
      define_traces(side, is_wall);
      if (!is_wall)
        add_upwind_jump(side);
      else if (medium.is_open(side))
        add_open_wall(side);
      else
        add_reflecting_wall(side);
    }
    return std::move(matrix);
  }

private:
  void add_density_rates()
  {
    const auto absorption = medium.lumped_absorption(cell);
    const auto slowness = medium.lumped_slowness(cell);
    for (std::size_t i = 0; i <= p; ++i) {
      const Scalar &drift = medium.drift[site_of_node(grid.node(cell, i))];
      matrix(at.rho(i), at.rho(i)) += slowness[i] * (inertia - tau * drift) + tau * absorption[i];
    }
  }

  void add_micro_rates(std::size_t q)
  {
    const std::size_t point = grid.point(cell, q);
    const double mass = grid.point_masses[point];
    const Scalar slowness = medium.slowness_at(point);
    const Scalar rate = medium.absorption[point] - slowness * medium.drift[site_of_point(point)];
    const auto system =
        medium.collision_system(point, epsilon * epsilon * (inertia * slowness + tau * rate), tau,
                                tau * value_of(epsilon) / grid.cell_span(cell).width());
    for (std::size_t i = 0; i < v.size(); ++i)
      for (std::size_t j = 0; j < v.size(); ++j)
        matrix(at.g(q, i), at.g(q, j)) += mass * system(i, j);
  }

  /// Adds ∂x Π(vg) integrated by parts, v ∂x ρ, and ε (I − Π)(v ∂x g) inside the cell.
  void add_streaming(std::size_t q)
  {
    for (std::size_t j = 0; j < v.size(); ++j) {
      for (std::size_t i = 0; i <= p; ++i) {
        matrix(at.rho(i), at.g(q, j)) -= tau * grid.gradient(q, i) * w[j] * v[j];
        matrix(at.g(q, j), at.rho(i)) += tau * grid.gradient(q, i) * v[j];
      }
      for (std::size_t r = 0; r < p; ++r)
        add_projected(q, j, at.g(r, j), tau * epsilon * v[j] * grid.advection(q, r));
    }
  }

  /// Adds I − Π of a term that only velocity j has.
  void add_projected(std::size_t q, std::size_t j, std::size_t column, const Scalar &value)
  {
    matrix(at.g(q, j), column) += value;
    for (std::size_t i = 0; i < v.size(); ++i)
      matrix(at.g(q, i), column) -= w[j] * value;
  }

  /// Adds τ (I − Π)(|vⱼ| weight × unknown) against the trace of each test function.
  void add_on_face(std::size_t side, std::size_t j, std::size_t column, const Scalar &weight)
  {
    for (std::size_t q = 0; q < p; ++q)
      add_projected(q, j, column, tau * std::abs(v[j]) * grid.traces[side][q] * weight);
  }

  /// Like add_on_face(), with ε times the cell's own trace of g at the velocity @p from in place of
  /// the unknown.
  void add_own_trace(std::size_t side, std::size_t j, std::size_t from, const Scalar &weight)
  {
    for (std::size_t r = 0; r < p; ++r)
      add_on_face(side, j, at.g(r, from), weight * epsilon * grid.traces[side][r]);
  }

  /// Adds the rows that define the traces. A trace belongs to the cell that its velocity leaves. At
  /// a wall the other traces are unused, and 0.
  void define_traces(std::size_t side, bool is_wall)
  {
    for (std::size_t j = 0; j < v.size(); ++j) {
      if (is_wall || !medium.enters(side, j))
        matrix(at.trace(side, j), at.trace(side, j)) = 1.;
      if (!medium.enters(side, j))
        for (std::size_t r = 0; r < p; ++r)
          matrix(at.trace(side, j), at.g(r, j)) = -grid.traces[side][r];
    }
  }

  void add_upwind_jump(std::size_t side)
  {
    for (std::size_t j = 0; j < v.size(); ++j)
      if (medium.enters(side, j)) {
        add_own_trace(side, j, j, 1);
        add_on_face(side, j, at.trace(side, j), -epsilon);
      }
  }

  /// Adds the terms of a mirror. Those of the ρ equation cancel, so only g has any.
  void add_reflecting_wall(std::size_t side)
  {
    for (std::size_t j = 0; j < v.size(); ++j)
      if (medium.enters(side, j)) {
        add_own_trace(side, j, j, 1);
        add_own_trace(side, j, v.size() - 1 - j, -1);
      }
  }

  /// Adds the terms of a vacuum or inflow wall. The row of ρ is multiplied by ε, so that at ε = 0
  /// it becomes the wall's condition on ρ. Its terms sum to the current Π(|v| f) that leaves, less
  /// the share that the wall returns.
  void add_open_wall(std::size_t side)
  {
    const std::size_t wall = at.rho(side * p);
    for (std::size_t column = 0; column < at.size(); ++column)
      matrix(wall, column) *= medium.wall_scale(side);
    const Scalar &albedo = medium.albedos[side];
    const Scalar lost = 1. - albedo;
    for (std::size_t j = 0; j < v.size(); ++j) {
      if (medium.enters(side, j)) {
        add_own_trace(side, j, j, 1);
        add_on_face(side, j, wall, lost);
        for (std::size_t k = 0; k < v.size() && !is_zero(albedo); ++k)
          if (!medium.enters(side, k))
            add_own_trace(side, j, k, -albedo * (w[k] * std::abs(v[k]) / medium.entering_weight()));
        continue;
      }
      const Scalar current = lost * (tau * w[j] * std::abs(v[j]));
      matrix(wall, wall) += current;
      for (std::size_t r = 0; r < p; ++r)
        matrix(wall, at.g(r, j)) += current * epsilon * grid.traces[side][r];
    }
  }

  const SlabMedium<Scalar> &medium;
  const SlabGrid &grid;
  const std::vector<double> &v;
  const std::vector<double> &w;
  const Scalar epsilon;
  const std::size_t cell;
  const double tau;
  const double inertia;
  const std::size_t p;
  const CellUnknowns at;
  Matrix<Scalar> matrix;
};

template <typename Scalar>
void add_inflow(const SlabMedium<Scalar> &medium, std::size_t side, std::vector<Scalar> current,
                std::vector<Scalar> &load)
{
  const Velocities &velocities = medium.velocities;
  for (std::size_t j = 0; j < velocities.size(); ++j)
    current[j] *= medium.enters(side, j) ? std::abs(velocities.v[j]) : 0.;
  Scalar &wall = load[medium.wall_node(side)];
  wall = medium.wall_scale(side) * wall + velocities.average(current.data());
  velocities.remove_average(current.data());
  const StateLayout layout = medium.layout();
  for (std::size_t q = 0; q < medium.grid.degree; ++q)
    for (std::size_t j = 0; j < velocities.size(); ++j)
      load[layout.micro(medium.grid.point(medium.wall_cell(side), q), j)] +=
          medium.grid.traces[side][q] * current[j];
}

} // namespace

template <typename Scalar>
Matrix<Scalar> assemble_cell(const SlabMedium<Scalar> &medium, std::size_t cell, double tau,
                             double inertia)
{
  return CellAssembler<Scalar>(medium, cell, tau, inertia).assemble();
}

template <typename Scalar>
std::vector<Scalar> assemble_mass(const SlabMedium<Scalar> &medium)
{
  const SlabGrid &grid = medium.grid;
  std::vector<Scalar> mass(grid.node_masses.begin(), grid.node_masses.end());
  std::vector<Scalar> of_cells(grid.cell_node_masses.begin(), grid.cell_node_masses.end());
  if (!medium.slowness.empty()) {
    std::fill(mass.begin(), mass.end(), Scalar(0.));
    for (std::size_t cell = 0, k = 0; cell < grid.n_cells(); ++cell)
      for (const Scalar &weight : medium.lumped_slowness(cell)) {
        mass[grid.node(cell, k % (grid.degree + 1))] += weight;
        of_cells[k++] = weight;
      }
  }
  for (const std::size_t side : {0, 1})
    if (medium.is_open(side))
      mass[medium.wall_node(side)] *= medium.wall_scale(side);
  for (std::size_t point = 0; point < grid.points.size(); ++point)
    mass.insert(mass.end(), medium.velocities.size(),
                Scalar(medium.epsilon * medium.epsilon * grid.point_masses[point] *
                       medium.slowness_at(point)));
  for (std::size_t ray = 0; ray < medium.rays.size(); ++ray)
    for (const Scalar &node_mass : of_cells)
      mass.push_back(medium.epsilon * node_mass);
  return mass;
}

template <typename Scalar>
std::vector<Scalar> assemble_load(const SlabMedium<Scalar> &medium, const Scalar *values)
{
  const SlabGrid &grid = medium.grid;
  const StateLayout layout = medium.layout();
  std::vector<Scalar> load(layout.size(), Scalar(0.));
  for (std::size_t point = 0; point < layout.n_points; ++point) {
    const double mass = grid.point_masses[point];
    const Scalar *source = values + point * layout.n_velocities;
    const Scalar average = medium.velocities.average(source);
    for (std::size_t i = 0; i <= grid.degree; ++i)
      load[grid.node(point / grid.degree, i)] +=
          mass * grid.values(point % grid.degree, i) * average;
    for (std::size_t j = 0; j < layout.n_velocities; ++j)
      load[layout.micro(point, j)] = medium.epsilon * mass * (source[j] - average);
  }
  for (const std::size_t side : {0, 1}) {
    const Scalar *inflow = values + (layout.n_points + side) * layout.n_velocities + side;
    if (medium.is_open(side))
      add_inflow<Scalar>(medium, side, {inflow, inflow + layout.n_velocities}, load);
    for (std::size_t ray = 0; ray < medium.rays.size(); ++ray)
      if (medium.rays[ray].from_side == side && !medium.rays[ray].is_reflection)
        load[layout.first_of_beams() + medium.beam_unknown_at(ray, side)] =
            inflow[layout.n_velocities];
  }
  return load;
}

template <typename Scalar>
std::vector<std::pair<std::size_t, Scalar>>
assemble_diffuse_inflow(const SlabMedium<Scalar> &medium, std::size_t side)
{
  std::vector<Scalar> load(medium.layout().size(), Scalar(0.));
  add_inflow(medium, side,
             std::vector(medium.velocities.size(), Scalar(1 / medium.entering_weight())), load);
  std::vector<std::pair<std::size_t, Scalar>> entries;
  for (std::size_t k = 0; k < load.size(); ++k)
    if (!is_zero(load[k]))
      entries.emplace_back(k, load[k]);
  return entries;
}

template Matrix<double> assemble_cell(const SlabMedium<double> &, std::size_t, double, double);
template std::vector<double> assemble_mass(const SlabMedium<double> &);
template std::vector<double> assemble_load(const SlabMedium<double> &, const double *);
template std::vector<std::pair<std::size_t, double>>
assemble_diffuse_inflow(const SlabMedium<double> &, std::size_t);
template Matrix<Dual> assemble_cell(const SlabMedium<Dual> &, std::size_t, double, double);
template std::vector<Dual> assemble_mass(const SlabMedium<Dual> &);
template std::vector<Dual> assemble_load(const SlabMedium<Dual> &, const Dual *);
template std::vector<std::pair<std::size_t, Dual>> assemble_diffuse_inflow(const SlabMedium<Dual> &,
                                                                           std::size_t);

} // namespace MicroMacro::internal
