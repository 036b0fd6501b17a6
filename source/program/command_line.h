#pragma once

#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

struct CommandLine {
  enum class Action { run, check, print_parameters, print_reference, help, version };

  Action action = Action::run;
  std::string file;
  /// Those of --set, then --tolerance and --output.
  std::vector<std::string> settings;
  std::optional<unsigned> threads;
  bool resume = false;
  bool quiet = false;
};

/// Throws an InputError.
CommandLine parse_command_line(const std::vector<std::string> &arguments);

std::string help_text();

} // namespace MicroMacro::internal
