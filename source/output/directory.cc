#include "output/directory.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>

namespace MicroMacro::internal {
namespace {

namespace fs = std::filesystem;

const char *const directory_key = "Output/Directory";
const std::string list_name = ".micromacro-files";
const std::string temporary_prefix = ".micromacro-part-";
const std::string lock_name = temporary_prefix + "lock";

} // namespace

OutputDirectory::OutputDirectory(const std::string &path) : directory(path)
{
  const auto refusal = [&](const std::string &cause) {
    if (descriptor >= 0)
      close(descriptor);
    return InputError(directory_key, "'" + path + "' " + cause);
  };
  std::error_code error;
  was_created = fs::create_directories(directory, error);
  if (error)
    throw refusal("cannot be created: " + error.message());
  descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0)
    throw refusal(std::string("cannot be opened: ") + std::strerror(errno));
  const int code = lock.acquire(directory / lock_name);
  if (code == EWOULDBLOCK)
    throw refusal("is in use by another run; wait for it, or choose another directory");
  if (code == ENOSPC || code == EDQUOT) {
    close(descriptor);
    fail_to_write(path, code);
  }
  if (code != 0)
    throw refusal(std::string("cannot be written: ") + std::strerror(code));

  remove_temporaries();

  std::ifstream list(directory / list_name);
  for (std::string name; std::getline(list, name);)
    if (!name.empty() && name[0] != '.' && name.find('/') == std::string::npos)
      own_files.insert(name);
}

OutputDirectory::~OutputDirectory()
{
  remove_temporaries();
  lock.release();
  // rmdir fails unless the directory is empty, so no result is lost.
  if (was_created)
    rmdir(directory.c_str());
  close(descriptor);
}

void OutputDirectory::require_free(const std::vector<std::string> &names) const
{
  for (const auto &name : names) {
    std::error_code missing;
    const auto status = fs::symlink_status(directory / name, missing);
    if (fs::exists(status) && (own_files.count(name) == 0 || fs::is_directory(status)))
      throw InputError(directory_key, "'" + path_of(name) +
                                          "' would be replaced, but micromacro "
                                          "did not write it; move it, or choose another directory");
  }
}

void OutputDirectory::replace(const std::string &name, const Writer &write)
{
  write_temporary(name, write);
  if (std::set<std::string> names = own_files; names.insert(name).second)
    record_own_files(names);
  rename_temporary(name);
  fsync(descriptor);
}

void OutputDirectory::stage(const std::string &name, const Writer &write)
{
  write_temporary(name, write);
  staged.push_back(name);
}

void OutputDirectory::publish()
{
  const std::set<std::string> new_files(staged.begin(), staged.end());
  std::vector<std::string> old_files = {staged.back()};
  // The first file is the checkpoint. It is renamed over the old one, so that there is one at every
  // moment.
  for (const auto &name : own_files)
    if (name != staged.front())
      old_files.push_back(name);
  std::set<std::string> all_files = own_files;
  all_files.insert(new_files.begin(), new_files.end());
  record_own_files(all_files);

  for (const auto &name : old_files)
    if (unlink(path_of(name).c_str()) != 0 && errno != ENOENT && errno != EISDIR)
      fail_to_write(path_of(name), errno);
  for (const auto &name : staged)
    rename_temporary(name);
  record_own_files(new_files);
  fsync(descriptor);
  staged.clear();
}

void OutputDirectory::write_temporary(const std::string &name, const Writer &write) const
{
  FileSink file(path_of(temporary_prefix + name), path_of(name));
  write(file);
  file.finish();
}

void OutputDirectory::rename_temporary(const std::string &name) const
{
  if (rename(path_of(temporary_prefix + name).c_str(), path_of(name).c_str()) != 0)
    fail_to_write(path_of(name), errno);
}

void OutputDirectory::record_own_files(const std::set<std::string> &names)
{
  if (names == own_files && fs::exists(directory / list_name))
    return;
  write_temporary(list_name, [&](FileSink &file) {
    file.append(join({names.begin(), names.end()}, "\n") + "\n");
  });
  rename_temporary(list_name);
  own_files = names;
}

void OutputDirectory::remove_temporaries() const
{
  std::error_code error;
  for (fs::directory_iterator entry(directory, error), end; entry != end; entry.increment(error))
    if (const std::string name = entry->path().filename();
        starts_with(name, temporary_prefix) && name != lock_name)
      unlink(entry->path().c_str());
}

} // namespace MicroMacro::internal
