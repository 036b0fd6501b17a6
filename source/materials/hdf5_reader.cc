#include "materials/hdf5_reader.h"

#include "base/limits.h"
#include "base/text.h"

#include <hdf5.h>
#include <hdf5_hl.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

template <typename Status>
Status readable(Status status, const std::string &name)
{
  if (status < 0)
    throw Hdf5Fault(in_quotes(name) + " cannot be read");
  return status;
}

struct OpenObject {
  OpenObject(hid_t id, const std::string &name) : id(readable(id, name)) {}
  OpenObject(const OpenObject &) = delete;
  OpenObject &operator=(const OpenObject &) = delete;
  ~OpenObject() { H5Idec_ref(id); }

  const hid_t id;
};

std::size_t count_of(const OpenObject &space, const std::string &name)
{
  const auto count =
      static_cast<std::size_t>(readable(H5Sget_simple_extent_npoints(space.id), name));
  if (count > limits::library_entries)
    throw Hdf5Fault(
        concat(in_quotes(name), " is past the limit of ", limits::library_entries, " values"));
  return count;
}

} // namespace

Hdf5Group::Hdf5Group(const std::string &bytes)
{
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  id = H5LTopen_file_image(const_cast<char *>(bytes.data()), bytes.size(), 0);
  if (id < 0)
    throw Hdf5Fault("it is damaged, or cut short");
}

Hdf5Group::Hdf5Group(const Hdf5Group &parent, const std::string &name)
{
  if (!parent.has(name))
    throw Hdf5Fault(in_quotes(name) + " is missing");
  id = readable(H5Gopen2(parent.id, name.c_str(), H5P_DEFAULT), name);
}

Hdf5Group::~Hdf5Group()
{
  H5Idec_ref(id);
}

std::vector<std::string> Hdf5Group::members() const
{
  std::vector<std::string> names;
  const auto add = [](hid_t, const char *name, const H5L_info_t *link, void *list) -> herr_t {
    if (link->type != H5L_TYPE_EXTERNAL)
      static_cast<std::vector<std::string> *>(list)->emplace_back(name);
    return 0;
  };
  readable(H5Literate(id, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names), "a group");
  return names;
}

bool Hdf5Group::has(const std::string &member) const
{
  H5L_info_t link;
  return H5Lexists(id, member.c_str(), H5P_DEFAULT) > 0 &&
         H5Lget_info(id, member.c_str(), &link, H5P_DEFAULT) >= 0 && link.type != H5L_TYPE_EXTERNAL;
}

Hdf5Array Hdf5Group::dataset(const std::string &name) const
{
  if (!has(name))
    throw Hdf5Fault("the dataset " + in_quotes(name) + " is missing");
  const OpenObject set(H5Dopen2(id, name.c_str(), H5P_DEFAULT), name);
  const OpenObject space(H5Dget_space(set.id), name);
  std::vector<hsize_t> shape(readable(H5Sget_simple_extent_ndims(space.id), name));
  H5Sget_simple_extent_dims(space.id, shape.data(), nullptr);
  Hdf5Array array{{shape.begin(), shape.end()}, std::vector<double>(count_of(space, name))};
  readable(H5Dread(set.id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()),
           name);
  return array;
}

std::vector<double> Hdf5Group::numbers(const std::string &name) const
{
  if (H5Aexists(id, name.c_str()) <= 0)
    return {};
  const OpenObject attribute(H5Aopen(id, name.c_str(), H5P_DEFAULT), name);
  std::vector<double> values(count_of({H5Aget_space(attribute.id), name}, name));
  readable(H5Aread(attribute.id, H5T_NATIVE_DOUBLE, values.data()), name);
  return values;
}

std::optional<std::string> Hdf5Group::text(const std::string &name) const
{
  if (H5Aexists(id, name.c_str()) <= 0)
    return std::nullopt;
  const OpenObject attribute(H5Aopen(id, name.c_str(), H5P_DEFAULT), name);
  const OpenObject type(H5Aget_type(attribute.id), name);
  if (H5Tget_class(type.id) != H5T_STRING ||
      count_of({H5Aget_space(attribute.id), name}, name) != 1)
    throw Hdf5Fault("the attribute " + in_quotes(name) + " is not one text");
  if (H5Tis_variable_str(type.id) > 0) {
    char *letters = nullptr;
    readable(H5Aread(attribute.id, type.id, &letters), name);
    const std::string value = letters != nullptr ? letters : "";
    H5free_memory(letters);
    return trim(value);
  }
  std::string value(H5Tget_size(type.id), '\0');
  readable(H5Aread(attribute.id, type.id, value.data()), name);
  return trim(value.substr(0, value.find('\0')));
}

} // namespace MicroMacro::internal
