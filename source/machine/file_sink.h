#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace MicroMacro::internal {

/// A file that is being written. All functions throw a RunError if the disk refuses.
class FileSink {
public:
  /// A sink that discards all it gets, for the ranks that hand their part of a file to another.
  FileSink() = default;
  /// Opens @p path. Error messages name @p shown_path, which is the file's final name.
  FileSink(std::string path, std::string shown_path);
  FileSink(const FileSink &) = delete;
  FileSink &operator=(const FileSink &) = delete;
  ~FileSink();

  bool is_open() const { return descriptor >= 0; }

  /// The number of bytes that have been appended.
  std::uint64_t size() const { return end; }
  void append(std::string_view bytes);
  void overwrite(std::uint64_t offset, std::string_view bytes) const;

  /// Gives the path to a library that writes the file itself, if there is room for @p size bytes.
  const std::string &hand_over(std::uint64_t size) const;

  /// Closes the file, and returns once all of it is on the disk.
  void finish();

private:
  void require(int code) const;

  std::string path;
  std::string shown_path;
  int descriptor = -1;
  std::uint64_t end = 0;
};

[[noreturn]] void fail_to_write(const std::string &path, int code);

} // namespace MicroMacro::internal
