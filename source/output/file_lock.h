#pragma once

#include <string>

namespace MicroMacro::internal {

/// Holds a lock on a regular file, which NFS shares between nodes, and deletes the file at the end.
/// The lock ends with the process, however that ends.
class FileLock {
public:
  FileLock() = default;
  FileLock(const FileLock &) = delete;
  FileLock &operator=(const FileLock &) = delete;
  ~FileLock() { release(); }

  /// Takes the lock. Returns 0, EWOULDBLOCK if another process holds it, or the error number if the
  /// file cannot be made.
  int acquire(const std::string &file);
  void release();

private:
  std::string path;
  int descriptor = -1;
};

} // namespace MicroMacro::internal
