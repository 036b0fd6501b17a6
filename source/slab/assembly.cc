#include "slab/assembly.h"

#include "base/limits.h"
#include "slab/elements.h"

#include <micromacro/base/error.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace MicroMacro::internal {
namespace {

using Cell = dealii::Triangulation<1>::cell_iterator;

std::vector<Cell> cells_from_left_to_right(const dealii::Triangulation<1> &mesh)
{
  limits::require_range("Mesh/Cells", mesh.n_active_cells(), 1, limits::cells);
  std::vector<Cell> cells;
  for (const auto &cell : mesh.active_cell_iterators())
    cells.emplace_back(cell);
  std::sort(cells.begin(), cells.end(),
            [](const Cell &a, const Cell &b) { return a->vertex(0)[0] < b->vertex(0)[0]; });
  for (std::size_t c = 0; c < cells.size(); ++c)
    if (!(cells[c]->vertex(0)[0] < cells[c]->vertex(1)[0]) ||
        (c > 0 && cells[c]->vertex_index(0) != cells[c - 1]->vertex_index(1)))
      throw InputError("Mesh", "the cells must form one interval, each from left to right");
  return cells;
}

/// For each shape function, its position among the others from the left.
std::vector<unsigned> positions_from_left(const dealii::FiniteElement<1> &element)
{
  const auto &support = element.get_unit_support_points();
  std::vector<unsigned> positions(support.size());
  for (std::size_t i = 0; i < support.size(); ++i)
    for (const auto &other : support)
      positions[i] += other[0] < support[i][0] ? 1 : 0;
  return positions;
}

void distribute_from_left(dealii::DoFHandler<1> &dofs, const dealii::FiniteElement<1> &element,
                          const std::vector<Cell> &cells, unsigned degree)
{
  dofs.distribute_dofs(element);
  const auto positions = positions_from_left(element);
  std::vector<dealii::types::global_dof_index> numbers(dofs.n_dofs());
  std::vector<dealii::types::global_dof_index> indices(positions.size());
  for (unsigned c = 0; c < cells.size(); ++c) {
    const dealii::DoFHandler<1>::active_cell_iterator cell(
        &dofs.get_triangulation(), cells[c]->level(), cells[c]->index(), &dofs);
    cell->get_dof_indices(indices);
    for (std::size_t i = 0; i < indices.size(); ++i)
      numbers[indices[i]] = c * degree + positions[i];
  }
  dofs.renumber_dofs(numbers);
}

void measure_cells(const std::vector<Cell> &cells, SlabGrid &grid)
{
  grid.vertices = {cells.front()->vertex(0)[0]};
  for (const auto &cell : cells)
    grid.vertices.push_back(cell->vertex(1)[0]);
  const double left = grid.vertices.front();
  const double right = grid.vertices.back();
  const double mean_size = (right - left) / static_cast<double>(cells.size());
  const double rounding =
      4 * std::numeric_limits<double>::epsilon() * std::max(std::abs(left), std::abs(right));
  grid.smallest_cell = right - left;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    grid.smallest_cell = std::min(grid.smallest_cell, grid.vertices[c + 1] - grid.vertices[c]);
    grid.largest_cell = std::max(grid.largest_cell, grid.vertices[c + 1] - grid.vertices[c]);
    if (std::abs(grid.vertices[c] - left - static_cast<double>(c) * mean_size) > rounding)
      grid.uniform = false;
  }
  if (grid.uniform)
    grid.smallest_cell = grid.largest_cell = mean_size;
}

void assemble_masses(const std::vector<Cell> &cells, const dealii::FiniteElement<1> &element,
                     SlabGrid &grid)
{
  const unsigned p = element.degree;
  const auto flags = dealii::update_quadrature_points | dealii::update_JxW_values;
  dealii::FEValues<1> lobatto(element, dealii::QGaussLobatto<1>(p + 1), flags);
  dealii::FEValues<1> gauss(element, dealii::QGauss<1>(p), flags);
  // Cells of a uniform mesh get masses equal to the last bit, so that they can share factors.
  const auto mass = [&grid](const dealii::FEValues<1> &values, unsigned q) {
    return grid.uniform ? grid.smallest_cell * values.get_quadrature().weight(q) : values.JxW(q);
  };

  grid.nodes.resize(cells.size() * p + (grid.periodic ? 0 : 1), grid.vertices.back());
  grid.node_masses.resize(grid.nodes.size());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    lobatto.reinit(cells[c]);
    gauss.reinit(cells[c]);
    for (unsigned i = 0; i <= p; ++i) {
      grid.cell_node_masses.push_back(mass(lobatto, i));
      grid.node_masses[grid.node(c, i)] += mass(lobatto, i);
    }
    for (unsigned q = 0; q < p; ++q) {
      grid.nodes[grid.node(c, q)] = q == 0 ? grid.vertices[c] : lobatto.quadrature_point(q)[0];
      grid.points.push_back(gauss.quadrature_point(q)[0]);
      grid.point_masses.push_back(mass(gauss, q));
    }
  }
}

void assemble_cell_matrices(const Cell &cell, const dealii::FiniteElement<1> &density_element,
                            const dealii::FiniteElement<1> &micro_element, SlabGrid &grid)
{
  const unsigned p = density_element.degree;
  const dealii::QGauss<1> rule(p);
  const auto flags = dealii::update_values | dealii::update_gradients | dealii::update_JxW_values;
  dealii::FEValues<1> phi(density_element, rule, flags);
  dealii::FEValues<1> psi(micro_element, rule, flags);
  phi.reinit(cell);
  psi.reinit(cell);
  const auto position = positions_from_left(density_element);

  grid.values = grid.gradient = Matrix<double>(p, p + 1);
  grid.advection = Matrix<double>(p, p);
  for (unsigned q = 0; q < p; ++q) {
    for (unsigned i = 0; i <= p; ++i)
      grid.values(q, position[i]) = phi.shape_value(i, q);
    for (const unsigned k : psi.quadrature_point_indices()) {
      const double test = psi.shape_value(q, k) * psi.JxW(k);
      for (unsigned i = 0; i <= p; ++i)
        grid.gradient(q, position[i]) += test * phi.shape_grad(i, k)[0];
      for (unsigned r = 0; r < p; ++r)
        grid.advection(q, r) += test * psi.shape_grad(r, k)[0];
    }
    grid.traces[0].push_back(micro_element.shape_value(q, dealii::Point<1>(0.)));
    grid.traces[1].push_back(micro_element.shape_value(q, dealii::Point<1>(1.)));
  }
}

} // namespace

std::shared_ptr<dealii::Triangulation<1>> make_mesh(const std::vector<double> &vertices)
{
  const std::vector<dealii::Point<1>> points(vertices.begin(), vertices.end());
  std::vector<dealii::CellData<1>> cells(vertices.size() - 1);
  for (unsigned c = 0; c < cells.size(); ++c)
    cells[c].vertices = {c, c + 1};
  auto mesh = std::make_shared<dealii::Triangulation<1>>();
  mesh->create_triangulation(points, cells, dealii::SubCellData());
  return mesh;
}

std::shared_ptr<SlabElements> elements_between(const std::vector<double> &vertices)
{
  const auto mesh = make_mesh(vertices);
  auto elements = std::make_shared<SlabElements>(*mesh);
  elements->own_mesh = mesh;
  return elements;
}

SlabAssembly::SlabAssembly(std::shared_ptr<SlabElements> on_mesh, unsigned degree, bool periodic)
    : deal_objects(std::move(on_mesh))
{
  limits::require_range("Mesh/Degree", degree, 1, limits::degree);
  const auto cells = cells_from_left_to_right(deal_objects->density_dofs.get_triangulation());
  const dealii::FE_Q<1> density_element(degree);
  const dealii::FE_DGQArbitraryNodes<1> micro_element{dealii::QGauss<1>(degree)};
  distribute_from_left(deal_objects->density_dofs, density_element, cells, degree);
  distribute_from_left(deal_objects->micro_dofs, micro_element, cells, degree);

  assembled.degree = degree;
  assembled.periodic = periodic;
  assembled.unit_nodes = lobatto_rule(degree + 1).points;
  assembled.unit_points = gauss_rule(degree).points;
  measure_cells(cells, assembled);
  assemble_masses(cells, density_element, assembled);
  assemble_cell_matrices(cells.front(), density_element, micro_element, assembled);
}

const SlabElements &SlabAssembly::elements() const
{
  if (deal_objects->mesh_changed)
    throw InputError("Mesh", "the triangulation has changed; make a new Solver for it");
  return *deal_objects;
}

} // namespace MicroMacro::internal
