#pragma once

#include <string>
#include <vector>

namespace MicroMacro::internal {

/// One statement of a parameter file or of --set, as it was typed.
struct Assignment {
  /// The subsections, and then the key.
  std::vector<std::string> names;
  /// One value, or the items of a JSON array. None where a subsection merely opens.
  std::vector<std::string> values;
  /// The file and line.
  std::string place;
  /// The file. Paths in the value are relative to its directory.
  std::string file;
};

/// The statements of a .prm, .json or .xml file, with those of the files that it includes.
std::vector<Assignment> read_assignments(const std::string &path);

/// From "Model/Epsilon=1e-3".
Assignment parse_set_option(const std::string &option);

// The same from a text that is already decoded. @p path is for messages and relative paths.

std::vector<Assignment> parse_prm(const std::string &text, const std::string &path);
std::vector<Assignment> parse_json(const std::string &text, const std::string &path);
std::vector<Assignment> parse_xml(const std::string &text, const std::string &path);

/// Decoded. Errors name @p place, where the file was asked for.
std::string read_parameter_text(const std::string &path, const std::string &place = "");

} // namespace MicroMacro::internal
