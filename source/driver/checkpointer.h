#pragma once

#include "ensemble/checkpoint.h"
#include "output/directory.h"

#include <chrono>

namespace MicroMacro::internal {

/// Saves and restores the progress of a run. All ranks of the first team make each call.
class Checkpointer {
public:
  /// Only the root of the team has the @p directory.
  Checkpointer(OutputDirectory *directory, const std::string &directory_path,
               const std::vector<DefiningValue> &identity, double interval);

  /// Reads the directory's checkpoint, and returns false if there is none. Throws an InputError if
  /// it is damaged or from other parameters, and leaves the file as it is.
  bool restore(const Discretization &discretization);

  /// Adds to the checkpoint what the parameters decide only indirectly, such as the number of
  /// stages. A restored checkpoint must agree with it.
  void bind_to(const EnsembleJob &job, const std::string &plan);

  void save(const Discretization &discretization);
  void save_if_due(const Discretization &discretization);

  Checkpoint saved;

private:
  bool has_file(const Discretization &discretization) const;

  OutputDirectory *directory;
  std::string path;
  std::vector<DefiningValue> restored_identity;
  bool is_bound = false;
  std::chrono::duration<double> interval;
  std::chrono::steady_clock::time_point last_saved = std::chrono::steady_clock::now();
};

/// A short text that stands for the contents of a file in a checkpoint's identity.
std::string checksum_text(std::string_view bytes);

/// The bytes of the plan of the checkpoint in a @p directory. Empty if there is none. Throws an
/// InputError if it does not have this @p identity.
std::string plan_of_checkpoint(const std::string &directory,
                               const std::vector<DefiningValue> &identity);

} // namespace MicroMacro::internal
