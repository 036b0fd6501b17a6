// Writes the .vtu files for ParaView and VisIt, in any dimension.
//
// deal.II's writer rounds the points to single precision, which collapses a mesh that lies far from
// the origin. And it gives each rank a piece of its own, which VTK 9 distorts: it converts the
// order of a hexahedron's nodes again for each piece. Here all cells are one piece, whatever the
// ranks.
#include "output/results.h"

#include "base/text.h"
#include "output/vtk_array.h"
#include "output/vtk_cells.h"

#include <algorithm>
#include <iomanip>
#include <limits>

namespace MicroMacro::internal {
namespace {

/// Fills the values of one component on the lattice of a cell.
using OnLattice = std::function<void(std::size_t cell, unsigned component, double *values)>;

/// The time that a viewer shows. A steady state has the time 0 there, since infinity is no time
/// step.
std::string shown_time(double time)
{
  return exact_text(std::isinf(time) ? 0 : time);
}

template <typename Value>
void append_bytes(Value value, std::string &bytes)
{
  bytes.append(reinterpret_cast<const char *>(&value), sizeof(value));
}

/// Each cell has points of its own, since the material and a slab's flux jump between cells.
class VtuWriter {
public:
  VtuWriter(const Discretization &discretization, FileSink &file)
      : discretization(discretization), mesh(discretization.description()),
        dimension(discretization.space().dimension()), cells(mesh.cell_numbers()),
        vtk({dimension, discretization.problem().degree, mesh.has_simplices()}), file(file)
  {
  }

  void write(const Fields &mean, const std::vector<double> &deviation)
  {
    file.append(
        concat("<?xml version=\"1.0\"?>\n", R"(<VTKFile type="UnstructuredGrid" version="0.1" )",
               R"(compressor="vtkZLibDataCompressor" byte_order="LittleEndian">)",
               "\n<UnstructuredGrid>\n<FieldData>\n",
               R"(<DataArray type="Float64" Name="TIME" NumberOfTuples="1" format="ascii">)",
               shown_time(mean.time), "</DataArray>\n</FieldData>\n<Piece NumberOfPoints=\"",
               cells.count * vtk.lattice_size, "\" NumberOfCells=\"",
               cells.count * vtk.connectivity.size() / vtk.points_per_cell, "\">\n<Points>\n"));
    write_on_lattice<double>("Points", 3, [&](std::size_t cell, unsigned axis, double *values) {
      mesh.coordinate_on_lattice(cell, axis, values);
    });
    file.append("</Points>\n<Cells>\n");
    if (cells.count * vtk.connectivity.size() <= std::numeric_limits<std::int32_t>::max())
      write_cells<std::int32_t>("Int32");
    else
      write_cells<std::int64_t>("Int64");
    file.append("</Cells>\n<PointData Scalars=\"mean\" Vectors=\"flux\">\n");
    write_point_data(mean, deviation);
    file.append("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  }

private:
  /// @p append adds the @p bytes_per_cell of one cell. Its owner calls it, and the root writes.
  void write_array(const char *type, const std::string &name, unsigned n_components,
                   std::size_t bytes_per_cell,
                   const std::function<void(std::size_t cell, std::string &bytes)> &append)
  {
    file.append(concat("<DataArray type=\"", type, "\" Name=\"", name,
                       n_components > 1 ? concat("\" NumberOfComponents=\"", n_components) : "",
                       "\" format=\"binary\">\n"));
    VtkArrayWriter array(file, cells.count * bytes_per_cell);
    cells.collect(bytes_per_cell, append, [&](std::string_view bytes) { array.append(bytes); });
    array.finish();
    file.append("\n</DataArray>\n");
  }

  /// A vector has three components, of which those beyond the dimension are 0.
  template <typename Real>
  void write_on_lattice(const std::string &name, unsigned n_components, const OnLattice &fill)
  {
    const std::size_t size = vtk.lattice_size;
    std::vector<double> values(n_components * size);
    write_array(std::is_same_v<Real, float> ? "Float32" : "Float64", name, n_components,
                values.size() * sizeof(Real), [&](std::size_t cell, std::string &bytes) {
                  for (unsigned k = 0; k < std::min(n_components, dimension); ++k)
                    fill(cell, k, &values[k * size]);
                  for (std::size_t point = 0; point < size; ++point)
                    for (unsigned k = 0; k < n_components; ++k)
                      append_bytes(static_cast<Real>(values[k * size + point]), bytes);
                });
  }

  /// Single precision is enough for a picture, unless the units put the field @p source out of its
  /// range.
  void write_field(const std::string &name, unsigned n_components,
                   const std::vector<double> &source, const OnLattice &fill)
  {
    constexpr Span range_of_floats = {1e-25, 1e35};
    double largest = 0;
    for (const double value : source)
      largest = std::max(largest, std::abs(value));
    largest = cells.team->maximum(largest);
    if (largest == 0 || (largest > range_of_floats.low && largest < range_of_floats.high))
      write_on_lattice<float>(name, n_components, fill);
    else
      write_on_lattice<double>(name, n_components, fill);
  }

  template <typename Index>
  void write_cells(const char *index_type)
  {
    const std::size_t n_indices = vtk.connectivity.size();
    const std::size_t n_parts = n_indices / vtk.points_per_cell;
    write_array(index_type, "connectivity", 1, n_indices * sizeof(Index),
                [&](std::size_t cell, std::string &bytes) {
                  for (const std::size_t point : vtk.connectivity)
                    append_bytes(static_cast<Index>(cells.numbers[cell] * vtk.lattice_size + point),
                                 bytes);
                });
    write_array(index_type, "offsets", 1, n_parts * sizeof(Index),
                [&](std::size_t cell, std::string &bytes) {
                  for (std::size_t part = 1; part <= n_parts; ++part)
                    append_bytes(static_cast<Index>(cells.numbers[cell] * n_indices +
                                                    part * vtk.points_per_cell),
                                 bytes);
                });
    write_array("UInt8", "types", 1, n_parts, [&](std::size_t /*cell*/, std::string &bytes) {
      bytes.append(n_parts, static_cast<char>(vtk.type));
    });
  }

  void write_scalar(const std::string &name, const std::vector<double> &field)
  {
    write_field(name, 1, field, [&](std::size_t cell, unsigned, double *values) {
      mesh.field_on_lattice(cell, field.data(), values);
    });
  }

  /// Writes the mean of each group, and with noise its deviation. Returns the sum of their fields.
  Fields write_groups(const Fields &all, const std::vector<double> &deviation)
  {
    const Space &space = discretization.space();
    Fields sum;
    for (std::size_t group = 0; group < space.n_groups(); ++group) {
      const Fields own = discretization.observer().of_group(all, group);
      write_scalar(concat("mean_", group + 1), own.density);
      if (!discretization.noise().is_zero())
        write_scalar(concat("standard_deviation_", group + 1), space.of_group(deviation, group));
      for (const auto field : {&Fields::density, &Fields::flux, &Fields::wall_outgoing}) {
        (sum.*field).resize((own.*field).size());
        std::transform((own.*field).begin(), (own.*field).end(), (sum.*field).begin(),
                       (sum.*field).begin(), std::plus<>());
      }
    }
    return sum;
  }

  void write_point_data(const Fields &given, const std::vector<double> &deviation)
  {
    const bool has_groups = discretization.problem().groups.library != nullptr;
    const Fields sum = has_groups ? write_groups(given, deviation) : Fields();
    const Fields &mean = has_groups ? sum : given;
    write_scalar("mean", mean.density);
    if (!has_groups)
      write_scalar("standard_deviation", deviation);
    if (!mean.wall_outgoing.empty())
      write_scalar("wall_outgoing", mean.wall_outgoing);

    const OnLattice flux = [&](std::size_t cell, unsigned axis, double *values) {
      mesh.flux_on_lattice(cell, mean, axis, values);
    };
    for (unsigned axis = 0; axis < dimension; ++axis)
      write_field(dimension == 1 ? "mean_flux" : concat("mean_flux_", "xyz"[axis]), 1, mean.flux,
                  [&](std::size_t cell, unsigned, double *values) { flux(cell, axis, values); });
    write_field("flux", 3, mean.flux, flux);
    if (mesh.material(0))
      write_on_lattice<double>("material", 1, [&](std::size_t cell, unsigned, double *values) {
        std::fill_n(values, vtk.lattice_size, *mesh.material(cell));
      });
  }

  const Discretization &discretization;
  const MeshDescription &mesh;
  const unsigned dimension;
  const Numbering cells;
  const VtkCells vtk;
  FileSink &file;
};

} // namespace

std::string vtu_name(std::size_t output)
{
  return concat("solution-", std::setw(4), std::setfill('0'), output, ".vtu");
}

void write_vtu(const Results &results, std::size_t output, FileSink &file)
{
  const Statistics &statistics = results.statistics()[output];
  auto deviation = statistics.variance;
  for (double &value : deviation)
    value = std::sqrt(value);
  VtuWriter(*results.discretization, file).write(statistics.mean, deviation);
}

/// The list of .vtu files for ParaView. deal.II's writer would round the times to 12 digits, and
/// add the date.
std::string solution_pvd(const Results &results)
{
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                     "  <Collection>\n";
  for (std::size_t k = 0; k < results.statistics().size(); ++k)
    text += concat("    <DataSet timestep=\"", shown_time(results.statistics()[k].mean.time),
                   R"(" part="0" file=")", vtu_name(k), "\"/>\n");
  return text + "  </Collection>\n</VTKFile>\n";
}

} // namespace MicroMacro::internal
