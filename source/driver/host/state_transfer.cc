// A cell's values are those of ρ, and then of g for each direction, all multiplied by the Jacobian
// of the cell. They are polynomials on the unit cell, whose interpolation and projection keep their
// integrals exactly, even where the cells are distorted.

#include "driver/host/state_transfer.h"

#include <deal.II/distributed/cell_data_transfer.templates.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/numerics/cell_data_transfer.templates.h>

namespace MicroMacro::internal {

namespace {

double jacobian_at(const DomainGrid &grid, std::size_t cell, std::size_t a)
{
  return grid.masses[cell * grid.per_cell + a] / grid.element.weights[a];
}

/// The values of one cell, by (node, field).
std::vector<double> weighted_values(const Domain &domain, const std::vector<double> &state,
                                    std::size_t cell)
{
  const DomainGrid &grid = domain.grid;
  const auto g = domain.space().cell_values(&state[grid.nodes.size()], cell);
  std::vector<double> values;
  for (std::size_t a = 0, next = 0; a < grid.per_cell; ++a) {
    const double jacobian = jacobian_at(grid, cell, a);
    values.push_back(jacobian * state[grid.node_of_point[cell * grid.per_cell + a]]);
    for (std::size_t j = 0; j < g.size() / grid.per_cell; ++j)
      values.push_back(jacobian * g[next++]);
  }
  return values;
}

/// Adds a multiple of the product of a @p matrix on the nodes with each field of @p values.
void add_product_on_nodes(double factor, const dealii::FullMatrix<double> &matrix,
                          const std::vector<double> &values, std::vector<double> &result)
{
  const std::size_t n_fields = values.size() / matrix.n();
  result.resize(values.size());
  for (std::size_t a = 0; a < matrix.m(); ++a)
    for (std::size_t b = 0; b < matrix.n(); ++b)
      for (std::size_t k = 0; k < n_fields; ++k)
        result[a * n_fields + k] += factor * matrix(a, b) * values[b * n_fields + k];
}

} // namespace

template <int dim>
CellStates refine_with_state(dealii::Triangulation<dim> &mesh, const Domain &domain,
                             const std::vector<double> &state)
{
  CellStates before(mesh.n_active_cells());
  std::size_t own = 0;
  for (const auto &cell : mesh.active_cell_iterators())
    if (cell->is_locally_owned())
      before[cell->active_cell_index()] = weighted_values(domain, state, own++);

  // This element has our nodes, in our order.
  const dealii::FE_DGQ<dim> element(domain.grid.degree);
  constexpr unsigned n_children = 1U << dim;
  const auto to_children = [&](const auto & /*parent*/, const std::vector<double> &values) {
    CellStates children(n_children);
    for (unsigned child = 0; child < n_children; ++child)
      add_product_on_nodes(1. / n_children, element.get_prolongation_matrix(child), values,
                           children[child]);
    return children;
  };
  const auto to_parent = [&](const auto & /*parent*/, const CellStates &children) {
    std::vector<double> values;
    for (unsigned child = 0; child < n_children; ++child)
      add_product_on_nodes(n_children, element.get_restriction_matrix(child), children[child],
                           values);
    return values;
  };

  mesh.prepare_coarsening_and_refinement();
  CellStates after;
#ifdef DEAL_II_WITH_P4EST
  if (auto *spread = dynamic_cast<dealii::parallel::distributed::Triangulation<dim> *>(&mesh)) {
    dealii::parallel::distributed::CellDataTransfer<dim, dim, CellStates> transfer(
        *spread, true, to_children, to_parent);
    transfer.prepare_for_coarsening_and_refinement(before);
    mesh.execute_coarsening_and_refinement();
    after.resize(mesh.n_active_cells());
    transfer.unpack(after);
    return after;
  }
#endif
  dealii::CellDataTransfer<dim, dim, CellStates> transfer(mesh, to_children, to_parent);
  transfer.prepare_for_coarsening_and_refinement();
  mesh.execute_coarsening_and_refinement();
  after.resize(mesh.n_active_cells());
  transfer.unpack(before, after);
  return after;
}

std::vector<double> state_of_cells(const Domain &domain, const CellStates &cells)
{
  const DomainGrid &grid = domain.grid;
  std::vector<double> state(domain.layout().size());
  std::vector<double> density;
  std::vector<double> g;
  for (const auto &values : cells) {
    if (values.empty())
      continue;
    const std::size_t cell = density.size() / grid.per_cell;
    g.clear();
    for (std::size_t a = 0, next = 0; a < grid.per_cell; ++a) {
      const double jacobian = jacobian_at(grid, cell, a);
      density.push_back(values[next++] / jacobian);
      for (std::size_t j = 1; j < values.size() / grid.per_cell; ++j)
        g.push_back(values[next++] / jacobian);
    }
    domain.space().set_cell_values(&state[grid.nodes.size()], cell, g);
  }
  domain.set_density(density, state);
  return state;
}

template CellStates refine_with_state(dealii::Triangulation<2> &, const Domain &,
                                      const std::vector<double> &);
template CellStates refine_with_state(dealii::Triangulation<3> &, const Domain &,
                                      const std::vector<double> &);

} // namespace MicroMacro::internal
