#pragma once

#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

struct CommandLine {
  enum class Action { run, check, print_parameters, print_reference, help, version };

  Action action = Action::run;
  std::string file;
  /// The statements of --set, followed by those that --tolerance and --output stand for.
  std::vector<std::string> settings;
  std::optional<unsigned> threads;
  bool resume = false;
  bool quiet = false;
};

/// Throws an InputError on an unknown or malformed option.
CommandLine parse_command_line(const std::vector<std::string> &arguments);

std::string help_text();

} // namespace MicroMacro::internal
