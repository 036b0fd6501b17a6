#pragma once

#include "driver/file_input.h"

namespace MicroMacro::internal {

/// A Simulation from parameters, whose errors name the file and line.
class FileRun {
public:
  /// All ranks call this and the other functions. @p main_file is named in error messages. With
  /// @p resume, the run goes on from its checkpoint.
  FileRun(const ParameterTable &parameters, const std::string &main_file,
          const Communicator &communicator, std::optional<unsigned> n_threads, bool resume);

  RunRequest &request() { return input->request; }
  Simulation &simulation() { return *made; }
  const std::vector<std::string> &notes() const { return input->notes; }

  double dry_run(const Listener &listener);
  Results run(const Listener &listener);

private:
  template <typename Work>
  auto locating_errors(Work work);

  const ParameterTable &parameters;
  const std::string main_file;
  std::optional<FileInput> input;
  std::optional<Simulation> made;
};

} // namespace MicroMacro::internal
