#include "output/results.h"

#include <micromacro/base/error.h>

#include <hdf5.h>

// deal.II's HDF5::File checks for failure only in debug builds, so this uses the C library. The
// file is built in memory, and goes to the disk the same careful way as the others.

namespace MicroMacro::internal {
namespace {

template <typename Status>
Status checked(Status status)
{
  if (status < 0)
    throw RunError("the HDF5 library could not build results.h5");
  return status;
}

class Handle {
public:
  explicit Handle(hid_t id) : id(checked(id)) {}
  Handle(const Handle &) = delete;
  Handle &operator=(const Handle &) = delete;
  ~Handle() { H5Idec_ref(id); }

  operator hid_t() const { return id; }

private:
  hid_t id;
};

class MemoryFile {
public:
  MemoryFile() : file(create()) {}

  void write(const std::string &name, const std::vector<hsize_t> &shape,
             const std::vector<double> &values) const
  {
    const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    write_dataset(name, H5T_NATIVE_DOUBLE, space, values.data());
  }

  void write(const std::string &name, const std::string &text) const
  {
    write_dataset(name, Handle(string_type(text)), Handle(H5Screate(H5S_SCALAR)), text.c_str());
  }

  void write_version() const
  {
    const std::string version = MICROMACRO_VERSION;
    write_attribute("format", H5T_NATIVE_INT, &results_format);
    write_attribute("version", Handle(string_type(version)), version.c_str());
  }

  std::string bytes() const
  {
    checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
    std::string image(static_cast<std::size_t>(checked(H5Fget_file_image(file, nullptr, 0))), '\0');
    checked(H5Fget_file_image(file, image.data(), image.size()));
    return image;
  }

private:
  static hid_t create()
  {
    checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    checked(H5Pset_fapl_core(access, 1U << 18U, false));
    return H5Fcreate(".micromacro-in-memory", H5F_ACC_TRUNC, H5P_DEFAULT, access);
  }

  static hid_t string_type(const std::string &text)
  {
    const hid_t type = checked(H5Tcopy(H5T_C_S1));
    checked(H5Tset_size(type, text.size() + 1));
    checked(H5Tset_cset(type, H5T_CSET_UTF8));
    return type;
  }

  void write_dataset(const std::string &name, hid_t type, hid_t space, const void *data) const
  {
    const Handle links(H5Pcreate(H5P_LINK_CREATE));
    checked(H5Pset_create_intermediate_group(links, 1));
    const Handle set(H5Dcreate2(file, name.c_str(), type, space, links, H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  }

  void write_attribute(const char *name, hid_t type, const void *data) const
  {
    const Handle space(H5Screate(H5S_SCALAR));
    checked(H5Awrite(Handle(H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT)), type,
                     data));
  }

  Handle file;
};

std::vector<double> concatenated(const std::vector<std::vector<double>> &rows)
{
  std::vector<double> values;
  for (const auto &row : rows)
    values.insert(values.end(), row.begin(), row.end());
  return values;
}

std::vector<double> by_point_and_velocity(const Fields &fields)
{
  std::vector<double> values;
  for (std::size_t q = 0; q < fields.flux.size(); ++q)
    for (const auto &at_velocity : fields.distribution)
      values.push_back(at_velocity[q]);
  return values;
}

} // namespace

std::string results_h5(const Results &results)
{
  const Grid &grid = results.grid();
  const Velocities &velocities = results.slab.equation.velocities;
  const hsize_t n_times = results.statistics().size();
  const hsize_t n_nodes = grid.nodes.size();
  const hsize_t n_points = grid.points.size();
  const MemoryFile file;
  // The shape cuts off the repeated periodic end.
  const auto write_in_time = [&](const std::string &name, std::vector<hsize_t> shape, auto get) {
    std::size_t size = 1;
    for (const hsize_t extent : shape)
      size *= extent;
    std::vector<double> values;
    for (const Statistics &at : results.statistics()) {
      const std::vector<double> row{get(at)};
      values.insert(values.end(), row.data(), row.data() + size);
    }
    shape.insert(shape.begin(), n_times);
    file.write(name, shape, values);
  };

  file.write_version();
  file.write("parameters", results.parameters);
  file.write("run", run_json(results));
  file.write("x", {n_nodes}, grid.nodes);
  file.write("x_f", {n_points}, grid.points);
  file.write("v", {velocities.size()}, velocities.v);
  file.write("weights", {velocities.size()}, velocities.weights);
  write_in_time("t", {}, [](const auto &at) { return at.mean.time; });
  write_in_time("mass", {}, [](const auto &at) { return at.mean.mass; });
  write_in_time("energy", {}, [](const auto &at) { return at.mean.energy; });
  write_in_time("mean", {n_nodes}, [](const auto &at) { return at.mean.density; });
  write_in_time("variance", {n_nodes}, [](const auto &at) { return at.variance; });
  write_in_time("standard_error", {n_nodes}, [](const auto &at) { return at.standard_error; });
  write_in_time("exact_mean", {n_nodes}, [](const auto &at) { return at.exact_mean; });
  write_in_time("flux", {n_points}, [](const auto &at) { return at.mean.flux; });
  write_in_time("f", {n_points, velocities.size()},
                [](const auto &at) { return by_point_and_velocity(at.mean); });
  if (!grid.periodic) {
    write_in_time("left_outgoing", {}, [](const auto &at) { return at.mean.left_outgoing; });
    write_in_time("right_outgoing", {}, [](const auto &at) { return at.mean.right_outgoing; });
  }
  if (results.job.method == Method::moments)
    write_in_time("covariance", {n_nodes, n_nodes}, [](const auto &at) { return at.covariance; });
  if (const auto &paths = results.outcome.paths; !paths.empty())
    file.write("paths", {paths.size(), n_times, n_nodes}, concatenated(paths));
  for (const auto &sensitivity : results.sensitivities)
    file.write("sensitivities/" + sensitivity.name, {n_times, n_nodes},
               concatenated(sensitivity.derivatives));
  return file.bytes();
}

} // namespace MicroMacro::internal
