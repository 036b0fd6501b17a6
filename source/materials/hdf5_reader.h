#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// What is wrong with a part of an HDF5 file.
struct Hdf5Fault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// An array of numbers, by rows.
struct Hdf5Array {
  std::vector<std::size_t> shape;
  std::vector<double> values;
};

/// A group of an HDF5 file that is open for reading. Its functions throw an Hdf5Fault.
class Hdf5Group {
public:
  /// The root of the file that has these @p bytes.
  explicit Hdf5Group(const std::string &bytes);
  Hdf5Group(const Hdf5Group &parent, const std::string &name);
  Hdf5Group(const Hdf5Group &) = delete;
  Hdf5Group &operator=(const Hdf5Group &) = delete;
  ~Hdf5Group();

  /// The names of its members. Links to other files are left out.
  std::vector<std::string> members() const;
  bool has(const std::string &member) const;
  Hdf5Array dataset(const std::string &name) const;

  /// An attribute of numbers, or of text. Empty if there is none of this name.
  std::vector<double> numbers(const std::string &name) const;
  std::optional<std::string> text(const std::string &name) const;

private:
  std::int64_t id;
};

} // namespace MicroMacro::internal
