#pragma once

// Changes to the whole process that only the program and the Python module may make. The library
// leaves them to its host.

#include <set>
#include <string>

namespace MicroMacro::internal {

/// Makes MPI start quickly in a process that mpirun did not launch. Open MPI would start a daemon
/// and probe for networks, which takes longer than many runs. While this object lives, the
/// environment tells it not to. Afterwards the environment is as it was, so child processes see
/// none of MPI's variables.
class SingleProcessStart {
public:
  SingleProcessStart();
  SingleProcessStart(const SingleProcessStart &) = delete;
  SingleProcessStart &operator=(const SingleProcessStart &) = delete;
  ~SingleProcessStart();

private:
  std::set<std::string> names_before;
  bool is_alone = true;
};

/// While this object lives, OpenBLAS has one thread. It would round differently for each number of
/// cores, and its matrices here are small.
class OneBlasThread {
public:
  OneBlasThread();
  OneBlasThread(const OneBlasThread &) = delete;
  OneBlasThread &operator=(const OneBlasThread &) = delete;
  ~OneBlasThread();

private:
  int n_threads_before = 1;
};

} // namespace MicroMacro::internal
