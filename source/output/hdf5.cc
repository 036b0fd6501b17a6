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

  void write(const Dataset &dataset) const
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

  void write_version() const
  {
    const std::string version = MICROMACRO_VERSION;
    write_attribute("format", H5T_NATIVE_INT, &results_format);
    write_attribute("version", Handle(string_type(version.size() + 1)), version.c_str());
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

  void write_attribute(const char *name, hid_t type, const void *data) const
  {
    const Handle space(H5Screate(H5S_SCALAR));
    checked(H5Awrite(Handle(H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT)), type,
                     data));
  }

  Handle file;
};

} // namespace

std::string results_h5(const Results &results)
{
  const MemoryFile file;
  file.write_version();
  for (const Dataset &dataset : datasets_of(results))
    file.write(dataset);
  return file.bytes();
}

} // namespace MicroMacro::internal
