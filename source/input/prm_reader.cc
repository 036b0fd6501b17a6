#include "input/assignments.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#include <filesystem>

namespace MicroMacro::internal {
namespace {

namespace fs = std::filesystem;

struct Statement {
  std::string text;
  std::string place;
};

std::string without_comment(const std::string &line)
{
  auto hash = line.find('#');
  while (hash != std::string::npos && hash > 0 && line[hash - 1] == '\\')
    hash = line.find('#', hash + 1);
  return replace_all(line.substr(0, hash), "\\#", "#");
}

/// Splits a file into statements. Comments are removed first, so that a backslash in one does not
/// continue the line.
std::vector<Statement> statements_of(const std::string &text, const std::string &path)
{
  std::vector<Statement> statements;
  bool continues = false;
  std::size_t number = 0;
  for (const auto &raw :
       split(ends_with(text, "\n") ? text.substr(0, text.size() - 1) : text, '\n')) {
    ++number;
    const std::string line = raw.empty() ? raw : trim(without_comment(raw));
    // A line that is all comment does not end a continued statement.
    if (line.empty() && (!continues || raw.find('#') != std::string::npos))
      continue;
    if (!continues)
      statements.push_back({"", concat(path, ":", number)});
    continues = ends_with(line, "\\");
    statements.back().text.append(line, 0, line.size() - (continues ? 1 : 0));
  }
  if (continues)
    throw InputError("", "the file is cut off: it ends in a backslash", statements.back().place);
  return statements;
}

std::string without_quotes(const std::string &text)
{
  const bool is_quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

class PrmReader {
public:
  void read(const std::string &text, const std::string &path)
  {
    open_files.push_back(path);
    const std::size_t depth = sections.size();
    for (const auto &statement : statements_of(text, path))
      execute(statement, depth);
    if (sections.size() > depth)
      throw InputError(join(sections, "/"), "the subsection has no 'end'; is the file cut off?",
                       section_places.back());
    open_files.pop_back();
  }

  std::vector<Assignment> assignments;

private:
  void execute(const Statement &statement, std::size_t depth_at_start)
  {
    const std::string &text = statement.text;
    std::size_t length = 0;
    while (length < text.size() && is_letter(text[length]))
      ++length;
    const std::string word = lowercase(text.substr(0, length));
    const std::string rest = trim(text.substr(length));
    const auto failure = [&](const std::string &cause) {
      return InputError(join(sections, "/"), cause, statement.place);
    };

    if (word == "set") {
      const auto equals = rest.find('=');
      if (equals == std::string::npos)
        throw failure(in_quotes(text) + " has no '='; is the file cut off?");
      add(split(rest.substr(0, equals), '/'), {without_quotes(trim(rest.substr(equals + 1)))},
          statement);
    } else if (word == "subsection") {
      if (sections.size() >= limits::nesting || rest.size() > 200)
        throw InputError("",
                         concat("the nesting of subsections is past the limit of ", limits::nesting,
                                ", or the name is too long"),
                         statement.place);
      add({rest}, {}, statement);
      sections.push_back(rest);
      section_places.push_back(statement.place);
    } else if (word == "end" && rest.empty()) {
      if (sections.size() == depth_at_start)
        throw failure("this 'end' closes no subsection");
      sections.pop_back();
      section_places.pop_back();
    } else if (word == "include") {
      include(without_quotes(rest), statement.place);
    } else {
      throw failure(
          in_quotes(text) +
          " is not 'set KEY = VALUE', 'subsection NAME', 'end' or "
          "'include FILE'" +
          (word == "end" ? "" : suggestion(word, {"set", "subsection", "end", "include"})));
    }
  }

  void add(const std::vector<std::string> &names, std::vector<std::string> values,
           const Statement &statement)
  {
    if (assignments.size() >= limits::statements)
      throw InputError("",
                       concat("the number of statements is past the limit of ", limits::statements),
                       statement.place);
    assignments.push_back({sections, std::move(values), statement.place, open_files.back()});
    assignments.back().names.insert(assignments.back().names.end(), names.begin(), names.end());
  }

  void include(const std::string &name, const std::string &place)
  {
    const std::string path = fs::path(open_files.back()).parent_path() / name;
    for (const auto &open : open_files)
      if (std::error_code missing; fs::equivalent(open, path, missing))
        throw InputError("include",
                         "a cycle: " + join(open_files, " includes ") + " includes " + path, place);
    if (++n_included > limits::included_files)
      throw InputError(
          "include",
          concat("the number of included files is past the limit of ", limits::included_files),
          place);
    const std::string text = read_parameter_text(path, place);
    included_bytes += text.size();
    if (included_bytes > limits::parameter_file_bytes)
      throw InputError("include",
                       concat("the included files are past the limit of ",
                              limits::parameter_file_bytes >> 20U, " MiB"),
                       place);
    read(text, path);
  }

  std::vector<std::string> sections;
  std::vector<std::string> section_places;
  std::vector<std::string> open_files;
  std::size_t n_included = 0;
  std::size_t included_bytes = 0;
};

} // namespace

std::vector<Assignment> parse_prm(const std::string &text, const std::string &path)
{
  PrmReader reader;
  reader.read(text, path);
  return std::move(reader.assignments);
}

} // namespace MicroMacro::internal
