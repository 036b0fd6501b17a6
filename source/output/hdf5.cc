#include "output/results.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <hdf5.h>
#include <hdf5_hl.h>

// Writes results.h5. deal.II's HDF5::File checks for failure only in debug builds, so this uses the
// C library.

#include <iomanip>

namespace MicroMacro::internal {
namespace {

template <typename Status>
Status checked(Status status)
{
  if (status < 0)
    throw RunError("the HDF5 library could not write results.h5");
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

class H5File {
public:
  explicit H5File(const std::string &path) : file(create(path)) {}

  /// Creates all datasets, and writes the texts. Coordinates come first, since the other datasets
  /// refer to them.
  void lay_out(const std::vector<Dataset> &datasets) const
  {
    for (const bool coordinates : {true, false})
      for (const Dataset &dataset : datasets)
        if (is_coordinate(dataset) == coordinates) {
          make(dataset);
          label(dataset, coordinates_of(dataset, datasets));
        }
  }

  void write_block(const std::string &name, const WholeDataset::Block &block,
                   std::string_view values) const
  {
    const Handle set(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    std::vector<hsize_t> starts;
    std::vector<hsize_t> lengths;
    for (const auto &[start, length] : block) {
      starts.push_back(start);
      lengths.push_back(length);
    }
    const Handle space(H5Dget_space(set));
    if (!block.empty())
      checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, starts.data(), nullptr, lengths.data(),
                                  nullptr));
    checked(H5Dwrite(set, H5T_NATIVE_DOUBLE, Handle(space_of(lengths)), space, H5P_DEFAULT,
                     values.data()));
  }

  void write_version() const
  {
    write_attribute(file, "format", H5T_NATIVE_INT, &results_format);
    write_text(file, "version", MICROMACRO_VERSION);
  }

  void flush() const { checked(H5Fflush(file, H5F_SCOPE_GLOBAL)); }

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
    // netCDF recognizes an axis without coordinates by these words.
    checked(H5DSset_scale(
        set, concat("This is a netCDF dimension but not a netCDF variable.", std::setw(10), length)
                 .c_str()));
  }

  static hid_t space_of(const std::vector<hsize_t> &shape)
  {
    return shape.empty() ? H5Screate(H5S_SCALAR)
                         : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
  }

  void make(const Dataset &dataset) const
  {
    std::vector<hsize_t> shape;
    for (const auto &axis : dataset.axes)
      shape.push_back(axis.second);
    const Handle space(space_of(shape));
    if (dataset.texts.empty())
      return write_dataset(dataset.name, dataset.is_integer ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE,
                           space, nullptr);
    if (shape.empty())
      return write_dataset(dataset.name, Handle(string_type(dataset.texts[0].size() + 1)), space,
                           dataset.texts[0].c_str());
    std::vector<const char *> texts;
    for (const auto &text : dataset.texts)
      texts.push_back(text.c_str());
    write_dataset(dataset.name, Handle(string_type(H5T_VARIABLE)), space, texts.data());
  }

  static hid_t create(const std::string &path)
  {
    checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7)
    // The directory is locked already, and not every file system has locks.
    checked(H5Pset_file_locking(access, false, true));
#endif
    return H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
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
    if (data != nullptr)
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

void write_h5(const Results &results, FileSink &file)
{
  const auto parts = datasets_of(results);
  std::vector<Dataset> outlines;
  // HDF5 does not recover from a full disk, so the space is reserved first.
  std::uint64_t size = 0;
  for (const Dataset &part : parts) {
    std::uint64_t count = 1;
    for (const auto &axis :
         outlines.emplace_back(WholeDataset(part, *results.discretization).outline).axes)
      count *= axis.second;
    size += 2048 + sizeof(double) * count + 40 * part.texts.size() + join(part.texts, "").size();
  }
  std::optional<H5File> h5;
  if (file.is_open()) {
    h5.emplace(file.hand_over(size)).write_version();
    h5->lay_out(outlines);
  }
  for (const Dataset &part : parts)
    if (!part.values.empty())
      WholeDataset(part, *results.discretization)
          .stream([&](const auto &block, std::string_view values) {
            if (h5)
              h5->write_block(part.name, block, values);
          });
  if (h5)
    h5->flush();
}

} // namespace MicroMacro::internal
