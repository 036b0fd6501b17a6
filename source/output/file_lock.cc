#include "output/file_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace MicroMacro::internal {

int FileLock::acquire(const std::string &file)
{
  while (true) {
    const int opened = open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (opened < 0)
      return errno;
    // Some network file systems have no locks, and the run goes on without one.
    if (flock(opened, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(opened);
      return EWOULDBLOCK;
    }
    // The previous holder may have deleted the file between our two calls.
    struct stat held {};
    struct stat named {};
    if (fstat(opened, &held) != 0 ||
        (lstat(file.c_str(), &named) == 0 && held.st_ino == named.st_ino)) {
      path = file;
      descriptor = opened;
      return 0;
    }
    close(opened);
  }
}

void FileLock::release()
{
  if (descriptor < 0)
    return;
  unlink(path.c_str());
  close(descriptor);
  descriptor = -1;
}

} // namespace MicroMacro::internal
