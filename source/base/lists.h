#pragma once

#include <string>
#include <vector>

namespace MicroMacro::internal {

/// The trimmed items between separators outside parentheses and double quotes. A last separator is
/// allowed.
std::vector<std::string> split_list(const std::string &parameter, const std::string &text,
                                    char separator);

/// The paths of a list in which `\,` stands for a comma that belongs to a path.
std::vector<std::string> split_paths(const std::string &text);

/// Throws if a list of numbers looks as if it were written with decimal commas.
void refuse_decimal_commas(const std::string &parameter, const std::string &text);

/// The position of a word among the choices, in any letter case.
unsigned find_choice(const std::string &parameter, const std::string &word,
                     const std::vector<std::string> &choices);

} // namespace MicroMacro::internal
