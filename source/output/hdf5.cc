#include "output/results.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <hdf5.h>
#include <hdf5_hl.h>

// deal.II's HDF5::File checks for failure only in debug builds, so this uses the C library. The
// file is built in memory, and goes to the disk the same careful way as the others.

#include <iomanip>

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

bool is_coordinate(const Dataset &dataset)
{
  return dataset.axes.size() == 1 && dataset.axes[0].first == dataset.name;
}

class MemoryFile {
public:
  MemoryFile() : file(create()) {}

  /// Coordinates first, since the other datasets are tied to them.
  void write(const std::vector<Dataset> &datasets) const
  {
    for (const bool coordinates : {true, false})
      for (const Dataset &dataset : datasets)
        if (is_coordinate(dataset) == coordinates) {
          write_values(dataset);
          label(dataset, coordinates_of(dataset, datasets));
        }
  }

  void write_version() const
  {
    write_attribute(file, "format", H5T_NATIVE_INT, &results_format);
    write_text(file, "version", MICROMACRO_VERSION);
  }

  std::string bytes() const
  {
    checked(H5Fflush(file, H5F_SCOPE_GLOBAL));
    std::string image(static_cast<std::size_t>(checked(H5Fget_file_image(file, nullptr, 0))), '\0');
    checked(H5Fget_file_image(file, image.data(), image.size()));
    return image;
  }

private:
  /// Names the axes as netCDF-4 does.
  void label(const Dataset &dataset, const std::string &coordinates) const
  {
    const Handle set(H5Dopen2(file, dataset.name.c_str(), H5P_DEFAULT));
    write_text(set, "long_name", dataset.description);
    if (!coordinates.empty())
      write_text(set, "coordinates", coordinates);
    if (is_coordinate(dataset)) {
      checked(H5DSset_scale(set, dataset.name.c_str()));
      return;
    }
    for (unsigned k = 0; k < dataset.axes.size(); ++k) {
      const auto &[name, length] = dataset.axes[k];
      if (checked(H5Lexists(file, name.c_str(), H5P_DEFAULT)) == 0)
        write_bare_axis(name, length);
      checked(H5DSattach_scale(set, Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT)), k));
    }
  }

  void write_bare_axis(const std::string &name, hsize_t length) const
  {
    const Handle set(H5Dcreate2(file, name.c_str(), H5T_IEEE_F32BE,
                                Handle(H5Screate_simple(1, &length, nullptr)), H5P_DEFAULT,
                                H5P_DEFAULT, H5P_DEFAULT));
    // netCDF knows such an axis by these words.
    checked(H5DSset_scale(
        set, concat("This is a netCDF dimension but not a netCDF variable.", std::setw(10), length)
                 .c_str()));
  }

  void write_values(const Dataset &dataset) const
  {
    std::vector<hsize_t> shape;
    for (const auto &axis : dataset.axes)
      shape.push_back(axis.second);
    const Handle space(
        shape.empty() ? H5Screate(H5S_SCALAR)
                      : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    if (dataset.texts.empty())
      return dataset.is_integer
                 ? write_dataset(
                       dataset.name, H5T_NATIVE_INT64, space,
                       std::vector<std::int64_t>(dataset.values.begin(), dataset.values.end())
                           .data())
                 : write_dataset(dataset.name, H5T_NATIVE_DOUBLE, space, dataset.values.data());
    if (shape.empty())
      return write_dataset(dataset.name, Handle(string_type(dataset.texts[0].size() + 1)), space,
                           dataset.texts[0].c_str());
    std::vector<const char *> texts;
    for (const auto &text : dataset.texts)
      texts.push_back(text.c_str());
    write_dataset(dataset.name, Handle(string_type(H5T_VARIABLE)), space, texts.data());
  }

  static hid_t create()
  {
    checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    checked(H5Pset_fapl_core(access, 1U << 18U, false));
    return H5Fcreate(".micromacro-in-memory", H5F_ACC_TRUNC, H5P_DEFAULT, access);
  }

  static hid_t string_type(std::size_t size)
  {
    const hid_t type = checked(H5Tcopy(H5T_C_S1));
    checked(H5Tset_size(type, size));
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

  static void write_text(hid_t owner, const char *name, const std::string &text)
  {
    write_attribute(owner, name, Handle(string_type(text.size() + 1)), text.c_str());
  }

  static void write_attribute(hid_t owner, const char *name, hid_t type, const void *data)
  {
    const Handle space(H5Screate(H5S_SCALAR));
    checked(H5Awrite(Handle(H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT)), type,
                     data));
  }

  Handle file;
};

} // namespace

std::string results_h5(const Results &results)
{
  const MemoryFile file;
  file.write_version();
  file.write(datasets_of(results));
  return file.bytes();
}

} // namespace MicroMacro::internal
