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

  /// Reads the directory's checkpoint, and gives false if there is none. Throws an InputError if it
  /// is damaged or from other parameters, and leaves it as it is.
  bool restore(const Discretization &discretization);

  /// Adds what the parameters decide only indirectly, and checks it against a restored checkpoint.
  void bind_to(const Job &job, const std::string &plan);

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

/// Stands for the contents of a file in an identity.
std::string checksum_text(std::string_view bytes);

} // namespace MicroMacro::internal
