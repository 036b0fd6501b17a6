#pragma once

#include "input/parameter_table.h"
#include "ensemble/checkpoint.h"
#include "output/directory.h"

#include <chrono>

namespace MicroMacro::internal {

/// Saves and restores the progress of the program's run, on the root.
class Checkpointer {
public:
  Checkpointer(OutputDirectory &directory, const ParameterTable &parameters, double interval);

  /// Reads the directory's checkpoint, and gives false if there is none. Throws an InputError if it
  /// is damaged or from other parameters, and leaves it as it is.
  bool restore();

  /// Adds what the parameters decide only indirectly, and checks it against a restored checkpoint.
  void bind_to(const Job &job);

  void save();
  void save_if_due();
  std::string bytes() const { return encode_checkpoint(identity, progress); }

  Progress progress;

private:
  OutputDirectory &directory;
  std::vector<DefiningValue> identity;
  std::vector<DefiningValue> restored_identity;
  bool is_bound = false;
  std::chrono::duration<double> interval;
  std::chrono::steady_clock::time_point last_saved = std::chrono::steady_clock::now();
};

} // namespace MicroMacro::internal
