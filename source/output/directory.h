#pragma once

#include "machine/file_sink.h"
#include "output/file_lock.h"

#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// A run's output directory, locked while this object lives.
///
/// Files are written under temporary names and renamed. A hidden list records which files are ours,
/// and no other file is replaced or deleted.
class OutputDirectory {
public:
  using Writer = std::function<void(FileSink &)>;

  /// Creates the directory. Throws an InputError if it cannot be written or is in use.
  explicit OutputDirectory(const std::string &path);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;
  ~OutputDirectory();

  std::string path_of(const std::string &name) const { return directory / name; }

  /// Throws an InputError if one of these names belongs to a file that we did not write.
  void require_free(const std::vector<std::string> &names) const;

  /// Counts an existing file as ours.
  void adopt(const std::string &name) { own_files.insert(name); }

  /// Replaces one file in a single step, and leaves the others as they are.
  void replace(const std::string &name, const Writer &write);

  /// Writes a file under its temporary name. If that fails, nothing visible has changed.
  void stage(const std::string &name, const Writer &write);

  /// Deletes the earlier run's files and renames the staged ones. The file that was staged last is
  /// deleted first and renamed last, so the directory is complete whenever that file is there.
  void publish();

private:
  void write_temporary(const std::string &name, const Writer &write) const;
  void rename_temporary(const std::string &name) const;
  void record_own_files(const std::set<std::string> &names);
  void remove_temporaries() const;

  std::filesystem::path directory;
  bool was_created = false;
  int descriptor = -1;
  FileLock lock;
  std::set<std::string> own_files;
  std::vector<std::string> staged;
};

/// Writes a file through the member function @p put of the @p directory. Only the root of a team
/// has a directory. On the other ranks, @p write only hands on their parts.
inline void write_to(OutputDirectory *directory, decltype(&OutputDirectory::stage) put,
                     const std::string &name, const OutputDirectory::Writer &write)
{
  if (FileSink nowhere; directory == nullptr)
    write(nowhere);
  else
    (directory->*put)(name, write);
}

} // namespace MicroMacro::internal
