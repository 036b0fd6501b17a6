// What a StageOperator works out once for its length of step.

#include "domain/stage/stage_operator.h"

#include "machine/keys.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// Threads pay only on a large mesh.
unsigned n_shares_of(const DomainMedium &medium)
{
  return medium.micro_size() > 1'000'000 ? 4 : 1;
}

} // namespace

StageOperator::StageOperator(const DomainMedium &medium, double rate, unsigned n_threads)
    : medium(medium), grid(medium.grid), plan(medium.plan),
      kernels(active_kernels<SweepKernels>().of[grid.dimension - 2][grid.degree - 1]),
      workers(std::min(n_shares_of(medium), n_threads)), rho(grid.nodes.size()),
      sources(grid.n_points() * medium.n_basis), moments(n_shares_of(medium), sources),
      traces(plan.n_traces),
      scratch(moments.size(), std::vector<Lanes>(grid.per_cell * (grid.per_cell + plan.n_packs()))),
      micro_average(grid.nodes.size()), leaving(plan.wall_points.size())
{
  const double epsilon = medium.epsilon;
  const double longest =
      std::max({grid.extent[0].width(), grid.extent[1].width(), grid.extent[2].width()});
  std::vector<double> totals(grid.nodes.size());
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const auto &lambda = medium.eigenvalues(point);
    const double sigma = medium.scattering[point];
    alpha.push_back(rate + medium.net_absorption(point));
    diagonal.push_back(grid.masses[point] *
                       (epsilon * epsilon * alpha.back() - sigma * lambda.back()));
    transport.push_back(
        std::max(epsilon * epsilon * alpha.back() - sigma * lambda[1], 1e-3 * epsilon / longest));
    shares.push_back(-sigma * lambda.back() * grid.masses[point]);
    totals[grid.node_of_point[point]] += shares.back();
  }
  grid.halo.sum(totals.data());
  for (std::size_t point = 0; point < grid.n_points(); ++point) {
    const std::size_t node = grid.node_of_point[point];
    shares[point] = totals[node] > 0 ? shares[point] / totals[node]
                                     : grid.masses[point] / grid.node_masses[node];
  }

  std::vector<double> open_faces(grid.nodes.size());
  for (std::size_t k = 0; k < plan.wall_points.size(); ++k) {
    const auto &wall = plan.wall_points[k];
    if (medium.is_open(wall) && (epsilon > 0 || medium.condition(wall).albedo < 1))
      ++open_faces[grid.node_of_point[wall.point]];
    if (medium.is_open(wall) && medium.condition(wall).albedo > 0)
      returning.push_back(k);
  }
  grid.halo.sum(open_faces.data());
  for (const double count : open_faces)
    row_scales.push_back(count > 0 ? epsilon : 1);
  for (const auto &exit : plan.wall_outflows) {
    Lanes &weights =
        exit_weights.emplace_back(plan.along(exit.pack, plan.wall_points[exit.wall_point].normal));
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      weights[lane] = plan.weights[exit.pack][lane] * std::max(weights[lane], 0.);
  }
  std::set<std::size_t> cells;
  for (const std::size_t k : returning)
    cells.insert(plan.wall_points[k].point / grid.per_cell);
  for (const auto &outflow : plan.lagged_faces.outflows)
    cells.insert(outflow.point / grid.per_cell);
  lagging_cells.assign(cells.begin(), cells.end());
  classify_cells();
  scale_unknowns();
}

/// Cells of equal shape and material share their inverses.
void StageOperator::classify_cells()
{
  const std::size_t size = grid.per_cell;
  std::map<std::pair<std::uint32_t, std::vector<double>>, std::vector<std::size_t>> cells_of_kind;
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
    cells_of_kind[{grid.shape_of_cell[cell],
                   {&diagonal[cell * size], &diagonal[cell * size] + size}}]
        .push_back(cell);
  std::vector<const std::vector<std::size_t> *> kinds;
  kinds.reserve(cells_of_kind.size());
  for (const auto &kind : cells_of_kind)
    kinds.push_back(&kind.second);
  std::stable_sort(kinds.begin(), kinds.end(),
                   [](const auto *a, const auto *b) { return a->size() > b->size(); });

  const std::size_t per_class = plan.n_packs() * size * size;
  const double room = std::max(1.6e7, 4. * medium.micro_size()) / sizeof(Lanes);
  class_of_cell.assign(grid.n_cells(), -1);
  std::size_t count = 0;
  while (count < kinds.size() && kinds[count]->size() > 1 &&
         static_cast<double>(count * per_class) < room)
    ++count;
  inverses.resize(count * per_class);
  const GridArrays arrays = medium.arrays();
  for (std::size_t kind = 0; kind < count; ++kind) {
    const std::size_t first = kinds[kind]->front();
    kernels.invert(arrays.shapes[grid.shape_of_cell[first]], &diagonal[first * size],
                   medium.epsilon, medium.basis.data(), medium.n_basis, plan.n_packs(),
                   &inverses[kind * per_class], scratch[0].data());
    for (const std::size_t cell : *kinds[kind])
      class_of_cell[cell] = static_cast<std::int32_t>(kind);
  }
}

void StageOperator::scale_unknowns()
{
  // g is like ε f where the medium is thin, and like a difference of ρ over σ h where it is thick.
  for (std::size_t point = 0; point < grid.n_points() && medium.is_anisotropic; ++point)
    moment_scales.push_back(medium.epsilon +
                            transport[point] * std::pow(grid.masses[point], 1. / grid.dimension));
  first_link = grid.nodes.size() + moment_scales.size() * (medium.n_basis - 1);
  first_returned = first_link + plan.lagged_faces.places.size();
  link_scale = 1 / std::sqrt(medium.directions.size());
}

MatrixRows StageOperator::diffusion_matrix() const
{
  const Halo &halo = grid.halo;
  MatrixRows rows{count_before(grid.team, halo.n_own), halo.n_own, diffusion_entries()};
  std::vector<double> indices(grid.nodes.size());
  std::iota(indices.begin(), indices.end(), rows.first);
  halo.fill(indices.data());
  auto &entries = rows.entries;
  const auto n_own = std::partition(entries.begin(), entries.end(),
                                    [&](const auto &entry) { return entry.row < halo.n_own; }) -
                     entries.begin();
  std::vector<unsigned> owners;
  for (auto &entry : entries) {
    if (entry.row >= halo.n_own)
      owners.push_back(halo.owners[entry.row - halo.n_own]);
    entry.row = static_cast<std::size_t>(indices[entry.row]);
    entry.column = static_cast<std::size_t>(indices[entry.column]);
  }
  const auto arrived =
      Routes(grid.team, owners).send(std::vector(entries.begin() + n_own, entries.end()));
  entries.resize(n_own);
  entries.insert(entries.end(), arrived.begin(), arrived.end());
  return rows;
}

/// What this rank's cells and walls add, by its nodes.
std::vector<MatrixEntry<double>> StageOperator::diffusion_entries() const
{
  const std::size_t size = grid.per_cell;
  const std::size_t n = grid.degree + 1;
  std::vector<MatrixEntry<double>> entries;
  std::vector<std::size_t> line(grid.dimension * n);
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    Matrix<double> local(size, size);
    for (std::size_t a = 0, point = cell * size; a < size; ++a, ++point) {
      local(a, a) += alpha[point] * grid.masses[point];
      for (std::size_t r = 0, stride = 1; r < grid.dimension; ++r, stride *= n)
        for (std::size_t i = 0; i < n; ++i)
          line[r * n + i] = a + (i - a / stride % n) * stride;
      for (std::size_t k = 0; k < grid.dimension; ++k) {
        const double *row = &grid.shape(cell).gradient[(k * size + a) * line.size()];
        const double weight = medium.squares[k + 1] / (transport[point] * grid.masses[point]);
        for (std::size_t i = 0; i < line.size(); ++i)
          for (std::size_t j = 0; j < line.size(); ++j)
            local(line[i], line[j]) += weight * row[i] * row[j];
      }
    }
    // On a box most entries are rounding, and would only fill the factors.
    const std::uint32_t *nodes = &grid.node_of_point[cell * size];
    for (std::size_t a = 0; a < size; ++a)
      for (std::size_t b = 0; b < size; ++b)
        if (a == b || std::abs(local(a, b)) > 1e-13 * std::abs(local(a, a)))
          entries.push_back({nodes[a], nodes[b], row_scales[nodes[a]] * local(a, b)});
  }
  for (const auto &wall : plan.wall_points)
    if (const std::size_t node = grid.node_of_point[wall.point]; medium.is_open(wall)) {
      const double albedo = medium.condition(wall).albedo;
      entries.push_back({node, node, 2 * wall.half_range * (1 - albedo) / (1 + albedo)});
    }
  return entries;
}

std::vector<double> StageOperator::unknowns_of(const double *density, const double *g) const
{
  std::vector<double> x(density, density + grid.halo.n_own);
  x.resize(size());
  if (medium.is_anisotropic) {
    const auto all = medium.moments_of(g, medium.n_basis);
    for (std::size_t point = 0; point < grid.n_points(); ++point)
      for (std::size_t k = 1; k < medium.n_basis; ++k)
        x[unknown_at(point, k)] = moment_scales[point] * all[at(point, k)];
  }
  std::vector<double> values;
  values.reserve(plan.lagged_faces.outflows.size());
  for (const auto &link : plan.lagged_faces.outflows)
    values.push_back(link_scale * medium.epsilon *
                     g[medium.place_of(link.point, link.lane / n_lanes) + link.lane % n_lanes]);
  values = plan.lagged_faces.routes.reply(std::move(values));
  std::copy(values.begin(), values.end(), x.begin() + first_link);
  return x;
}

} // namespace MicroMacro::internal
