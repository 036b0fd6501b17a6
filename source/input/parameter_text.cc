// Writes parameters as text. deal.II's own printer leaves '#' in a value unescaped, so its output
// would not read back.

#include "input/parameter_text.h"

#include "base/text.h"

#include <micromacro/base/version.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

std::vector<std::string> sections_of(const ParameterEntry &entry)
{
  return {entry.names.begin(), entry.names.end() - 1};
}

std::string as_comment(const std::string &text, const std::string &indent)
{
  std::string comment;
  std::string line = indent + "#";
  for (const auto &word : split(plain_symbols(text), ' ')) {
    if (line.size() + word.size() >= 96) {
      comment += line + "\n";
      line = indent + "#";
    }
    line += " " + word;
  }
  return comment + line + "\n";
}

std::string escaped(const std::string &value)
{
  const bool needs_quotes = ends_with(value, "\\") || starts_with(value, "\"");
  return replace_all(needs_quotes ? '"' + value + '"' : value, "#", "\\#");
}

} // namespace

std::string as_prm(const std::vector<ParameterEntry> &entries)
{
  std::string text = "# The parameters of micromacro " MICROMACRO_VERSION "\n\n";
  std::vector<std::string> open;
  const auto indent = [&] { return std::string(2 * open.size(), ' '); };
  const auto enter = [&](const std::vector<std::string> &sections) {
    while (std::mismatch(open.begin(), open.end(), sections.begin(), sections.end()).first !=
           open.end()) {
      open.pop_back();
      text += indent() + "end\n";
    }
    while (open.size() < sections.size()) {
      text += "\n" + indent() + "subsection " + sections[open.size()] + "\n";
      open.push_back(sections[open.size()]);
    }
  };
  for (const auto &entry : entries) {
    enter(sections_of(entry));
    text += as_comment(entry.description, indent());
    if (!entry.choices.empty())
      text += as_comment(join(entry.choices, " | "), indent());
    text += indent() + trim("set " + entry.names.back() + " = " + escaped(entry.value)) + "\n";
  }
  enter({});
  return text;
}

std::string as_reference(const std::vector<ParameterEntry> &entries)
{
  std::string text = "# Parameters\n\n"
                     "`micromacro --print-reference` writes this page from the declarations. "
                     "[input.md](input.md) has the syntax of files and\nexpressions, and "
                     "[method.md](method.md) the symbols.\n";
  const auto cell = [](const std::string &content) { return replace_all(content, "|", "\\|"); };
  std::optional<std::vector<std::string>> open;
  for (const auto &entry : entries) {
    if (open != sections_of(entry)) {
      open = sections_of(entry);
      text += "\n## " + (open->empty() ? "Top level" : join(*open, "/")) +
              "\n\n| Key | Default | Meaning |\n| --- | --- | --- |\n";
    }
    const std::string choices =
        entry.choices.empty() ? "" : "One of `" + join(entry.choices, "`, `") + "`. ";
    text += concat("| `", entry.names.back(), "` | ",
                   entry.default_value.empty() ? "empty" : "`" + cell(entry.default_value) + "`",
                   " | ", choices, replace_all(cell(entry.description), "*pi", "\\*pi"), " |\n");
  }
  return text;
}

} // namespace MicroMacro::internal
