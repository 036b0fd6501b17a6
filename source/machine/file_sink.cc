#include "machine/file_sink.h"

#include <micromacro/base/error.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

namespace MicroMacro::internal {

void fail_to_write(const std::string &path, int code)
{
  throw RunError("cannot write '" + path + "': " + std::strerror(code));
}

FileSink::FileSink(std::string at_path, std::string shown_path)
    : path(std::move(at_path)), shown_path(std::move(shown_path)),
      descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666))
{
  require(is_open() ? 0 : errno);
}

FileSink::~FileSink()
{
  if (is_open())
    close(descriptor);
}

void FileSink::require(int code) const
{
  if (code != 0)
    fail_to_write(shown_path, code);
}

void FileSink::append(std::string_view bytes)
{
  overwrite(end, bytes);
  end += bytes.size();
}

void FileSink::overwrite(std::uint64_t offset, std::string_view bytes) const
{
  while (is_open() && !bytes.empty()) {
    const ssize_t count =
        pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0) {
      require(errno == EINTR ? 0 : errno);
      continue;
    }
    bytes.remove_prefix(static_cast<std::size_t>(count));
    offset += static_cast<std::uint64_t>(count);
  }
}

const std::string &FileSink::hand_over(std::uint64_t size) const
{
  const int code = posix_fallocate(descriptor, 0, static_cast<off_t>(size));
  require(code == EOPNOTSUPP || code == EINVAL || code == EINTR ? 0 : code);
  return path;
}

void FileSink::finish()
{
  // Some file systems report a full disk only here.
  require(fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno);
  require(close(std::exchange(descriptor, -1)) == 0 ? 0 : errno);
}

} // namespace MicroMacro::internal
