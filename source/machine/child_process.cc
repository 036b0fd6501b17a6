#include "machine/child_process.h"

#include <micromacro/base/error.h>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <fstream>

namespace MicroMacro::internal {

namespace {

void confine_child(unsigned seconds, double more_bytes)
{
  double pages_in_use = 0;
  if (std::ifstream("/proc/self/statm") >> pages_in_use) {
    const auto bytes = static_cast<rlim_t>(pages_in_use * getpagesize() + more_bytes);
    const rlimit memory{bytes, bytes};
    setrlimit(RLIMIT_AS, &memory);
  }
  const rlimit none{0, 0};
  setrlimit(RLIMIT_CORE, &none);
  for (const int number : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGALRM})
    std::signal(number, SIG_DFL);
  sigset_t unblocked;
  sigemptyset(&unblocked);
  sigprocmask(SIG_SETMASK, &unblocked, nullptr);
  alarm(seconds);
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, stream);
}

[[noreturn]] void answer_parent(const std::function<std::string()> &work, int pipe)
{
  try {
    std::string answer = work();
    const std::uint64_t size = answer.size();
    answer.append(reinterpret_cast<const char *>(&size), sizeof(size));
    for (std::size_t sent = 0; sent < answer.size();) {
      const ssize_t more = write(pipe, &answer[sent], answer.size() - sent);
      if (more < 0 && errno != EINTR)
        break;
      sent += std::max<ssize_t>(more, 0);
    }
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

} // namespace

std::optional<std::string> in_child_process(const std::function<std::string()> &work,
                                            unsigned seconds, double more_bytes)
{
  std::array<int, 2> ends{};
  const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (child < 0)
    throw RunError(std::string("cannot start a process: ") + std::strerror(errno));
  if (child == 0) {
    confine_child(seconds, more_bytes);
    answer_parent(work, ends[1]);
  }
  close(ends[1]);
  std::string answer;
  std::array<char, 1U << 16U> buffer{};
  for (ssize_t more = 1; more > 0 || (more < 0 && errno == EINTR);) {
    more = read(ends[0], buffer.data(), buffer.size());
    answer.append(buffer.data(), std::max<ssize_t>(more, 0));
  }
  close(ends[0]);
  waitpid(child, nullptr, 0);

  // A host may collect the status of its children itself, so the answer ends with its own length.
  std::uint64_t size = 0;
  if (answer.size() < sizeof(size))
    return std::nullopt;
  std::memcpy(&size, &answer[answer.size() - sizeof(size)], sizeof(size));
  if (size != answer.size() - sizeof(size))
    return std::nullopt;
  answer.resize(size);
  return answer;
}

} // namespace MicroMacro::internal
