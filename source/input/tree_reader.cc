// JSON and XML parameter files, with plain key names or as deal.II writes them.

#include "input/assignments.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

using Tree = boost::property_tree::ptree;

class TreeReader {
public:
  /// @p key_mark is the character that stands before each key in the text.
  TreeReader(const std::string &text, const std::string &path, char key_mark)
      : text(text), path(path), key_mark(key_mark)
  {
  }

  void read_section(const Tree &section, const std::vector<std::string> &names)
  {
    if (!trim(section.data()).empty())
      throw failure(names, in_quotes(section.data()) + " stands where keys are expected");
    for (const auto &[key, node] : section) {
      // The root of an XML file may declare namespaces, and JSON has no other comments than these.
      if ((names.empty() && key == "<xmlattr>") || starts_with(key, "$") || starts_with(key, "//"))
        continue;
      find_key(key);
      auto inner = names;
      inner.push_back(key);
      if (inner.size() > limits::nesting || assignments.size() >= limits::statements)
        throw failure({}, "the nesting or the number of keys is past the limit");
      read_node(node, inner);
    }
  }

  std::vector<Assignment> assignments;

private:
  void read_node(const Tree &node, const std::vector<std::string> &names)
  {
    std::vector<std::string> values;
    if (node.empty())
      values = {node.data()};
    else if (const auto value = node.get_child_optional("value"); value && value->empty())
      values = {value->data()};
    else if (const auto attribute = node.get_optional<std::string>("<xmlattr>.value"))
      values = {*attribute};
    else if (node.front().first.empty())
      for (const auto &item : node) {
        if (!item.second.empty())
          throw failure(names, "an array may hold only numbers and strings");
        values.push_back(item.second.data());
      }
    if (key_mark == '"' && std::count(values.begin(), values.end(), "null") != 0)
      throw failure(names, "null is not a value; leave the key out to get its default");
    assignments.push_back({names, values, place(), path});
    if (values.empty())
      read_section(node, names);
  }

  /// Moves on to the line of the next key. Boost keeps no line numbers, but it keeps the order of
  /// the keys.
  void find_key(const std::string &key)
  {
    const auto found = text.find(key_mark + key, position);
    if (found == std::string::npos)
      return;
    line += std::count(&text[position], &text[found], '\n');
    position = found + 1;
  }

  std::string place() const { return concat(path, ":", line); }

  InputError failure(const std::vector<std::string> &names, const std::string &cause) const
  {
    return {join(names, "/"), cause, place()};
  }

  const std::string &text;
  const std::string &path;
  char key_mark;
  std::size_t position = 0;
  long line = 1;
};

/// Calls Boost's parser. It recurses once for each level, so the number of @p openers is checked
/// first, to protect the stack.
template <typename Parser>
Tree parse_tree(const std::string &text, const std::string &path, std::string_view openers,
                const std::string &format, Parser parse)
{
  const auto n_openers = std::count_if(
      text.begin(), text.end(), [&](char c) { return openers.find(c) != std::string_view::npos; });
  if (static_cast<std::uint64_t>(n_openers) > limits::brackets)
    throw InputError(
        "", concat("the nesting or the number of brackets is past the limit of ", limits::brackets),
        path);
  Tree tree;
  std::istringstream in(text);
  try {
    parse(in, tree);
  } catch (const boost::property_tree::file_parser_error &error) {
    throw InputError("", "the file is not valid " + format + ", or is cut off: " + error.message(),
                     concat(path, ":", error.line()));
  }
  return tree;
}

/// Replaces the spaces in tag names by '_'. XML allows no spaces there, but people write <Output
/// times>.
std::string with_joined_tag_names(std::string text)
{
  for (auto open = text.find('<'); open != std::string::npos; open = text.find('<', open + 1)) {
    const auto close = text.find_first_of("<>=!?\n", open + 1);
    if (close == std::string::npos || text[close] != '>')
      continue;
    const auto last = text.find_last_not_of(" /", close - 1);
    std::replace(&text[open], &text[last], ' ', '_');
  }
  return text;
}

} // namespace

std::vector<Assignment> parse_json(const std::string &text, const std::string &path)
{
  const Tree tree = parse_tree(text, path, "[{", "JSON", [](std::istream &in, Tree &out) {
    boost::property_tree::read_json(in, out);
  });
  TreeReader reader(text, path, '"');
  reader.read_section(tree, {});
  return std::move(reader.assignments);
}

std::vector<Assignment> parse_xml(const std::string &text, const std::string &path)
{
  const std::string joined = with_joined_tag_names(text);
  const Tree tree = parse_tree(joined, path, "<", "XML", [](std::istream &in, Tree &out) {
    boost::property_tree::read_xml(in, out, boost::property_tree::xml_parser::no_comments);
  });
  TreeReader reader(joined, path, '<');
  const bool has_root = tree.size() == 1 && (lowercase(tree.front().first) == "parameterhandler" ||
                                             lowercase(tree.front().first) == "parameters" ||
                                             lowercase(tree.front().first) == "micromacro");
  reader.read_section(has_root ? tree.front().second : tree, {});
  return std::move(reader.assignments);
}

} // namespace MicroMacro::internal
