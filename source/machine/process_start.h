#pragma once

// For whoever starts MPI: the program, and the Python module. A library may not do these.

#include <set>
#include <string>

namespace MicroMacro::internal {

/// Alone, Open MPI would start a daemon and probe for networks, which takes longer than many runs.
/// While this lives the environment tells it not to. Afterwards children see none of MPI's
/// variables.
class LoneStart {
public:
  LoneStart();
  LoneStart(const LoneStart &) = delete;
  LoneStart &operator=(const LoneStart &) = delete;
  ~LoneStart();

private:
  std::set<std::string> names_before;
  bool is_alone = true;
};

/// A threaded BLAS rounds differently for each number of cores, and its matrices here are small.
void keep_blas_on_one_thread();

} // namespace MicroMacro::internal
