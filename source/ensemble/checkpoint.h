#pragma once

#include "ensemble/run.h"
#include "machine/file_sink.h"

namespace MicroMacro::internal {

/// A parameter that the results depend on.
struct DefiningValue {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(parameter, value);
  }

  std::string parameter;
  std::string value;
  /// The value that a checkpoint from before the parameter existed is taken to have. It is not
  /// stored.
  std::string default_value = {};
};

constexpr std::uint32_t checkpoint_format = 6;

/// All that a run needs to go on.
struct Checkpoint {
  /// The parameters that the results depend on.
  std::vector<DefiningValue> identity;
  Progress progress;
  /// The driver's choices for the run, in its own bytes. Format 1 has none.
  std::string plan;
  /// The format that it was read from.
  std::uint32_t format = checkpoint_format;
};

/// Writes a checkpoint in the newest format. All ranks of the team call this, and only its root has
/// the file.
void write_checkpoint(Checkpoint &checkpoint, const Discretization &discretization, FileSink &file);

/// Reads a checkpoint of any format so far, on all ranks of the team. Throws an InputError that
/// names @p path if the file is damaged, or was not made with this @p identity.
Checkpoint read_checkpoint(const std::string &path, const std::vector<DefiningValue> &identity,
                           const Discretization &discretization);

/// A checkpoint without the fields that need its mesh. Throws an InputError if the file is damaged.
Checkpoint read_head(const std::string &path);

/// Throws an InputError on the first parameter of @p current that was different in @p stored.
void require_same_parameters(const std::vector<DefiningValue> &stored,
                             const std::vector<DefiningValue> &current, const std::string &path);

/// CRC-32, as zlib computes it.
std::uint32_t checksum(std::string_view bytes, std::uint32_t of_earlier_bytes = 0);

} // namespace MicroMacro::internal
