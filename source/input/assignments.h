#pragma once

#include <string>
#include <vector>

namespace MicroMacro::internal {

/// One statement of a parameter file or of --set, as it was typed.
struct Assignment {
  /// The subsections, and then the key.
  std::vector<std::string> names;
  /// One value, or the items of a JSON array. Empty if the statement only opens a subsection.
  std::vector<std::string> values;
  /// The file and the line of the statement, for messages.
  std::string place;
  /// The file of the statement. Paths in the value are relative to its directory.
  std::string file;
};

/// The statements of a .prm, .json or .xml file, with those of the files that it includes.
std::vector<Assignment> read_assignments(const std::string &path);

/// The statement of a --set option, such as "Model/Epsilon=1e-3".
Assignment parse_set_option(const std::string &option);

// The statements of a text that is already decoded. @p path is for messages and relative paths.

std::vector<Assignment> parse_prm(const std::string &text, const std::string &path);
std::vector<Assignment> parse_json(const std::string &text, const std::string &path);
std::vector<Assignment> parse_xml(const std::string &text, const std::string &path);

/// The text of a parameter file, in UTF-8. Errors name @p place, where the file was included.
std::string read_parameter_text(const std::string &path, const std::string &place = "");

} // namespace MicroMacro::internal
