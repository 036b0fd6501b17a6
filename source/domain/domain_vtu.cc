#include "domain/domain.h"

#include <deal.II/base/data_out_base.h>

#include <sstream>

namespace MicroMacro::internal {

namespace {

namespace Out = dealii::DataOutBase;

/// For each of the evenly spaced points that VTK's cells have, the shape functions.
std::vector<std::vector<double>> even_shapes(const DomainGrid &grid)
{
  std::vector<std::vector<double>> shapes;
  for (std::size_t a = 0; a < grid.per_cell; ++a) {
    Position unit{};
    for (std::size_t r = 0, rest = a; r < grid.dimension; ++r, rest /= grid.degree + 1)
      unit[r] = static_cast<double>(rest % (grid.degree + 1)) / grid.degree;
    shapes.push_back(grid.shapes_at(unit));
  }
  return shapes;
}

template <int dim>
void write_piece(const DomainGrid &grid, const std::vector<const double *> &fields,
                 const Out::VtkFlags &flags, std::ostream &out)
{
  std::vector<std::string> names = {"mean", "standard_deviation", "mean_flux_x", "mean_flux_y",
                                    "mean_flux_z"};
  names.resize(fields.size());
  names.emplace_back("material");
  const auto shapes = even_shapes(grid);
  std::vector<Out::Patch<dim, dim>> patches(grid.n_cells());
  for (std::size_t cell = 0; cell < grid.n_cells(); ++cell) {
    auto &patch = patches[cell];
    patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
    patch.patch_index = cell;
    patch.n_subdivisions = grid.degree;
    patch.points_are_available = true;
    patch.data.reinit(names.size() + dim, grid.per_cell);
    for (std::size_t a = 0; a < grid.per_cell; ++a) {
      std::array<double, 9> values{};
      for (std::size_t b = 0, point = cell * grid.per_cell; b < grid.per_cell; ++b, ++point) {
        for (std::size_t k = 0; k < fields.size(); ++k)
          values[k] += shapes[a][b] * fields[k][grid.dof_of_point[point]];
        for (std::size_t k = 0; k < dim; ++k)
          values[names.size() + k] += shapes[a][b] * grid.points[point][k];
      }
      values[fields.size()] = grid.materials[cell];
      for (std::size_t k = 0; k < names.size() + dim; ++k)
        patch.data(k, a) = static_cast<float>(values[k]);
    }
  }
  Out::write_vtu_main(patches, names, {}, flags, out);
}

} // namespace

std::string Domain::vtu(const Fields &mean, const std::vector<double> &deviation) const
{
  std::vector<const double *> all = {mean.density.data(), deviation.data()};
  for (std::size_t k = 0; k < grid.dimension; ++k)
    all.push_back(&mean.flux[k * mean.density.size()]);
  Out::VtkFlags flags;
  flags.print_date_and_time = false;
  flags.write_higher_order_cells = grid.degree > 1;
  flags.compression_level = Out::VtkFlags::best_speed;
  std::ostringstream out;
  if (grid.team.is_root()) {
    flags.time = std::isinf(mean.time) ? 0 : mean.time;
    Out::write_vtu_header(out, flags);
  }
  grid.dimension == 2 ? write_piece<2>(grid, all, flags, out)
                      : write_piece<3>(grid, all, flags, out);
  if (grid.team.rank() + 1 == grid.team.size())
    Out::write_vtu_footer(out);
  return out.str();
}

} // namespace MicroMacro::internal
