#include "slab/weak_form.h"

#include "algebra/dual.h"

#include <cmath>

namespace MicroMacro::internal {
namespace {

template <typename Scalar>
Layout layout_of(const Medium<Scalar> &medium)
{
  return {medium.grid.nodes.size(), medium.grid.points.size(), medium.velocities.size()};
}

/// Each function adds terms of M − τK, so K's enter with the sign of the left-hand side.
template <typename Scalar>
class CellAssembler {
public:
  CellAssembler(const Medium<Scalar> &medium, std::size_t cell, double tau)
      : medium(medium), grid(medium.grid), v(medium.velocities.v), w(medium.velocities.weights),
        epsilon(medium.epsilon), cell(cell), tau(tau), p(grid.degree), at{p, v.size()},
        matrix(at.size(), at.size())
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
    for (std::size_t i = 0; i <= p; ++i) {
      const Scalar &drift = medium.drift[site_of_node(grid.node(cell, i))];
      matrix(at.rho(i), at.rho(i)) +=
          grid.lumped_mass(cell, i) * (1. - tau * drift) + tau * absorption[i];
    }
  }

  void add_micro_rates(std::size_t q)
  {
    const std::size_t point = grid.point(cell, q);
    const double mass = grid.point_masses[point];
    const Scalar rate = medium.absorption[point] - medium.drift[site_of_point(point)];
    const auto system = medium.collision_system(point, epsilon * epsilon * (1. + tau * rate), tau);
    for (std::size_t i = 0; i < v.size(); ++i)
      for (std::size_t j = 0; j < v.size(); ++j)
        matrix(at.g(q, i), at.g(q, j)) += mass * system(i, j);
  }

  /// ∂x Π(vg) by parts, v ∂x ρ, and ε (I − Π)(v ∂x g) inside the cell.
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

  /// The same with sign × ε × the trace of g(v_from) in place of the unknown.
  void add_own_trace(std::size_t side, std::size_t j, std::size_t from, double sign)
  {
    for (std::size_t r = 0; r < p; ++r)
      add_on_face(side, j, at.g(r, from), sign * epsilon * grid.traces[side][r]);
  }

  /// A trace belongs to the cell that its velocity leaves. At a wall the others are unused, and 0.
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

  /// The two wall terms of the ρ equation cancel here.
  void add_reflecting_wall(std::size_t side)
  {
    for (std::size_t j = 0; j < v.size(); ++j)
      if (medium.enters(side, j)) {
        add_own_trace(side, j, j, 1);
        add_own_trace(side, j, v.size() - 1 - j, -1);
      }
  }

  /// The ρ row is multiplied by ε, so that ε = 0 leaves the wall's condition on ρ. Its terms sum to
  /// the current Π(|v| f) over the velocities that leave.
  void add_open_wall(std::size_t side)
  {
    const std::size_t wall = at.rho(side * p);
    for (std::size_t column = 0; column < at.size(); ++column)
      matrix(wall, column) *= epsilon;
    for (std::size_t j = 0; j < v.size(); ++j) {
      if (medium.enters(side, j)) {
        add_own_trace(side, j, j, 1);
        add_on_face(side, j, wall, Scalar(1.));
        continue;
      }
      const double current = tau * w[j] * std::abs(v[j]);
      matrix(wall, wall) += current;
      for (std::size_t r = 0; r < p; ++r)
        matrix(wall, at.g(r, j)) += current * epsilon * grid.traces[side][r];
    }
  }

  const Medium<Scalar> &medium;
  const Grid &grid;
  const std::vector<double> &v;
  const std::vector<double> &w;
  const Scalar epsilon;
  const std::size_t cell;
  const double tau;
  const std::size_t p;
  const CellUnknowns at;
  Matrix<Scalar> matrix;
};

template <typename Scalar>
void add_inflow(const Medium<Scalar> &medium, std::size_t side, std::vector<Scalar> current,
                std::vector<Scalar> &load)
{
  const Velocities &velocities = medium.velocities;
  for (std::size_t j = 0; j < velocities.size(); ++j)
    current[j] *= medium.enters(side, j) ? std::abs(velocities.v[j]) : 0.;
  Scalar &wall = load[medium.wall_node(side)];
  wall = medium.epsilon * wall + velocities.average(current.data());
  velocities.remove_average(current.data());
  const Layout layout = layout_of(medium);
  for (std::size_t q = 0; q < medium.grid.degree; ++q)
    for (std::size_t j = 0; j < velocities.size(); ++j)
      load[layout.micro(medium.grid.point(medium.wall_cell(side), q), j)] +=
          medium.grid.traces[side][q] * current[j];
}

} // namespace

template <typename Scalar>
Matrix<Scalar> assemble_cell(const Medium<Scalar> &medium, std::size_t cell, double tau)
{
  return CellAssembler<Scalar>(medium, cell, tau).assemble();
}

template <typename Scalar>
std::vector<Scalar> assemble_mass(const Medium<Scalar> &medium)
{
  std::vector<Scalar> mass(medium.grid.node_masses.begin(), medium.grid.node_masses.end());
  for (const std::size_t side : {0, 1})
    if (medium.is_open(side))
      mass[medium.wall_node(side)] *= medium.epsilon;
  for (const double point_mass : medium.grid.point_masses)
    mass.insert(mass.end(), medium.velocities.size(),
                Scalar(medium.epsilon * medium.epsilon * point_mass));
  return mass;
}

template <typename Scalar>
std::vector<Scalar> assemble_load(const Medium<Scalar> &medium, const std::vector<Scalar> &source,
                                  const std::array<std::vector<Scalar>, 2> &inflows)
{
  const Grid &grid = medium.grid;
  const Layout layout = layout_of(medium);
  std::vector<Scalar> load(layout.size(), Scalar(0.));
  for (std::size_t point = 0; point < layout.n_points; ++point) {
    const double mass = grid.point_masses[point];
    const Scalar *values = &source[point * layout.n_velocities];
    const Scalar average = medium.velocities.average(values);
    for (std::size_t i = 0; i <= grid.degree; ++i)
      load[grid.node(point / grid.degree, i)] +=
          mass * grid.values(point % grid.degree, i) * average;
    for (std::size_t j = 0; j < layout.n_velocities; ++j)
      load[layout.micro(point, j)] = medium.epsilon * mass * (values[j] - average);
  }
  for (const std::size_t side : {0, 1})
    if (medium.is_open(side))
      add_inflow(medium, side, inflows[side], load);
  return load;
}

template Matrix<double> assemble_cell(const Medium<double> &, std::size_t, double);
template Matrix<Dual> assemble_cell(const Medium<Dual> &, std::size_t, double);
template std::vector<double> assemble_mass(const Medium<double> &);
template std::vector<Dual> assemble_mass(const Medium<Dual> &);
template std::vector<double> assemble_load(const Medium<double> &, const std::vector<double> &,
                                           const std::array<std::vector<double>, 2> &);
template std::vector<Dual> assemble_load(const Medium<Dual> &, const std::vector<Dual> &,
                                         const std::array<std::vector<Dual>, 2> &);

} // namespace MicroMacro::internal
