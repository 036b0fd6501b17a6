#include "input/parameter_table.h"

#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"

#include <deal.II/base/parameter_handler.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/xml_parser.hpp>

#include <algorithm>
#include <filesystem>

namespace MicroMacro::internal {
namespace {

using Kind = ParameterSection::Kind;
using Tree = boost::property_tree::ptree;

/// Decodes a name from deal.II's XML, which writes "Output times" as "Output_20times".
std::string demangled(const std::string &name)
{
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const bool is_code = name[i] == '_' && i + 2 < name.size() &&
                         std::isxdigit(static_cast<unsigned char>(name[i + 1])) != 0 &&
                         std::isxdigit(static_cast<unsigned char>(name[i + 2])) != 0;
    plain += is_code ? static_cast<char>(std::stoi(name.substr(i + 1, 2), nullptr, 16)) : name[i];
    i += is_code ? 2 : 0;
  }
  return plain;
}

std::string single_spaced(const std::string &text)
{
  auto words = split(text, ' ');
  words.erase(std::remove(words.begin(), words.end(), ""), words.end());
  return join(words, " ");
}

/// A name in lower case and with single spaces, which is the form in which names are compared.
std::string folded(const std::string &name)
{
  return single_spaced(lowercase(replace_all(plain_symbols(name), "_", " ")));
}

Kind kind_of(const std::string &pattern)
{
  const bool is_list = starts_with(pattern, "[List");
  if (pattern.find("[FileName") != std::string::npos)
    return is_list ? Kind::file_list : Kind::file;
  if (is_list)
    return Kind::expression_list;
  return starts_with(pattern, "[DirectoryName") ? Kind::directory : Kind::text;
}

/// Whether a name as it was typed, or as deal.II writes it, means a declared one.
bool spells(const std::string &typed, const std::string &declared)
{
  const std::string name = folded(declared);
  return folded(typed) == name || folded(demangled(typed)) == name;
}

/// Lists the declared parameters, with the keys of a section before its subsections.
void collect_entries(const Tree &tree, const std::vector<std::string> &sections,
                     std::vector<ParameterEntry> &entries)
{
  for (const bool take_keys : {true, false})
    for (const auto &[name, node] : tree) {
      ParameterEntry entry;
      entry.names = sections;
      entry.names.push_back(demangled(name));
      const auto pattern = node.get_optional<std::string>("pattern_description");
      if (!take_keys && !pattern)
        collect_entries(node, entry.names, entries);
      if (!take_keys || !pattern)
        continue;
      entry.kind = kind_of(*pattern);
      if (const std::string start = "[Selection"; starts_with(*pattern, start))
        entry.choices =
            split(trim(pattern->substr(start.size(), pattern->size() - start.size() - 1)), '|');
      entry.value = entry.default_value = node.get<std::string>("default_value");
      entry.description = node.get<std::string>("documentation");
      entries.push_back(entry);
    }
}

/// Makes a path absolute, so that the saved parameters can be run from anywhere.
std::string resolved(const std::string &path, const Assignment &assignment)
{
  namespace fs = std::filesystem;
  return path.empty() ? path
                      : fs::absolute(fs::path(assignment.file).parent_path() / path).string();
}

std::string clean_value(const ParameterEntry &entry, const Assignment &assignment)
{
  std::string value =
      trim(join(assignment.values, entry.kind == Kind::expression_list ? "; " : ", "));
  const bool is_path = entry.kind != Kind::text && entry.kind != Kind::expression_list;
  if (is_path ? starts_with(value, "{") : value.find_first_of("{}") != std::string::npos)
    throw InputError(entry.path(), in_quotes(value) + " is in braces; give one value without them");
  if (!entry.choices.empty())
    return entry.choices[find_choice(entry.path(), value, entry.choices)];
  if (!is_path)
    return single_spaced(plain_symbols(value));

  if (value.find_first_of(std::string("\n\r\0", 3)) != std::string::npos)
    throw InputError(entry.path(), "a path cannot hold a line break or a zero byte");
  if (entry.kind == Kind::file_list) {
    auto paths = split_paths(value);
    for (auto &path : paths)
      path = replace_all(resolved(path, assignment), ",", "\\,");
    return join(paths, ", ");
  }
  if (assignment.values.size() > 1)
    throw InputError(entry.path(), "one path is expected, not a list");
  return entry.kind == Kind::file ? resolved(value, assignment) : value;
}

bool same_value(const std::string &a, const std::string &b)
{
  // Large numbers are compared as text, since two seeds may differ in digits that a double does not
  // have.
  const auto number = parse_double(a);
  return replace_all(a, " ", "") == replace_all(b, " ", "") ||
         (number && std::abs(*number) < 0x1p53 && number == parse_double(b));
}

} // namespace

std::string ParameterEntry::path() const
{
  return join(names, "/");
}

ParameterTable::ParameterTable(const std::function<void(const ParameterSection &)> &declare)
    : handler(std::make_shared<dealii::ParameterHandler>()), section(*handler)
{
  declare(section);
  // The handler has no other way to list what was declared. Its JSON decodes the names in some
  // versions and not in others, while its XML always has them encoded.
  std::stringstream xml;
  handler->print_parameters(xml, dealii::ParameterHandler::XML |
                                     dealii::ParameterHandler::KeepDeclarationOrder);
  Tree tree;
  boost::property_tree::read_xml(xml, tree);
  collect_entries(tree.front().second, {}, table);
}

bool ParameterTable::knows(const Assignment &assignment) const
{
  return std::any_of(table.begin(), table.end(), [&](const ParameterEntry &entry) {
    return entry.names.size() == assignment.names.size() &&
           spells(join(assignment.names, "/"), entry.path());
  });
}

/// The entry that an assignment names, or null if it names a subsection.
ParameterEntry *ParameterTable::find(const Assignment &assignment)
{
  std::vector<std::string> known;
  ParameterEntry *found = nullptr;
  for (const auto &name : assignment.names) {
    const std::size_t level = known.size();
    const std::string wanted = name.substr(0, 1000);
    const auto find_name = [&](const auto &is_meant) {
      return std::find_if(table.begin(), table.end(), [&](const ParameterEntry &entry) {
        return entry.names.size() > level &&
               std::equal(known.begin(), known.end(), entry.names.begin()) &&
               is_meant(entry.names[level]);
      });
    };
    // A plug-in may have two keys that differ in letter case alone.
    auto match = find_name(
        [exact = trim(wanted)](const std::string &declared) { return declared == exact; });
    if (match == table.end())
      match = find_name([&](const std::string &declared) { return spells(wanted, declared); });
    if (match == table.end()) {
      const bool is_key = level + 1 == assignment.names.size() && !assignment.values.empty();
      const std::string hint = hint_for(known, folded(demangled(wanted)));
      known.push_back(in_quotes(trim(name)));
      known.back() = known.back().substr(1, known.back().size() - 2);
      throw InputError(join(known, "/"),
                       (is_key ? "there is no such key" : "there is no such subsection") + hint);
    }
    known.push_back(match->names[level]);
    found = &*match;
  }
  const bool is_key = found != nullptr && known.size() == found->names.size();
  if (is_key && assignment.values.empty())
    throw InputError(join(known, "/"), "this is a key, not a subsection");
  if (!is_key && !trim(join(assignment.values, "")).empty())
    throw InputError(join(known, "/"), "this is a subsection, not a key");
  return is_key ? found : nullptr;
}

/// A suggestion for an unknown name: the same name in another subsection, or else the nearest name
/// in this one.
std::string ParameterTable::hint_for(const std::vector<std::string> &known,
                                     const std::string &name) const
{
  std::vector<std::string> siblings;
  for (const auto &entry : table) {
    if (folded(entry.names.back()) == name)
      return "; did you mean '" + entry.path() + "'?";
    if (entry.names.size() > known.size() &&
        std::equal(known.begin(), known.end(), entry.names.begin()) &&
        std::count(siblings.begin(), siblings.end(), entry.names[known.size()]) == 0)
      siblings.push_back(entry.names[known.size()]);
  }
  const std::string nearest = suggestion(name, siblings);
  return nearest.empty() && !siblings.empty() ? "; here there are " + join(siblings, ", ")
                                              : nearest;
}

void ParameterTable::assign(const Assignment &assignment)
{
  try {
    ParameterEntry *entry = find(assignment);
    if (entry == nullptr)
      return;
    const std::string value = clean_value(*entry, assignment);
    const auto &[earlier, earlier_place] =
        entry->value_and_place_by_file.try_emplace(assignment.file, value, assignment.place)
            .first->second;
    if (!assignment.file.empty() && !same_value(earlier, value))
      throw InputError(entry->path(), "it is set twice: to " + in_quotes(value) + " here, and to " +
                                          in_quotes(earlier) + " at " + earlier_place);
    for (std::size_t level = 0; level + 1 < entry->names.size(); ++level)
      handler->enter_subsection(entry->names[level]);
    handler->set(entry->names.back(), value);
    for (std::size_t level = 0; level + 1 < entry->names.size(); ++level)
      handler->leave_subsection();
    entry->value = value;
    entry->place = assignment.place;
    SectionScope::of(section).records->paths_assigned.insert(entry->path());
  } catch (const InputError &error) {
    throw InputError(error.parameter(), error.cause(), assignment.place);
  } catch (const dealii::ExceptionBase &) {
    throw InputError(join(assignment.names, "/"), "deal.II refuses this value", assignment.place);
  }
}

void ParameterTable::supply(const decltype(Symbols::functions) &functions,
                            const std::map<std::string, std::string> &files)
{
  SectionScope scope = SectionScope::of(section);
  scope.symbols.functions = functions;
  scope.records->supplied_files = files;
  section = scope.applied_to(section);
}

InputError ParameterTable::located(const InputError &error, const std::string &main_file) const
{
  for (const auto &entry : table)
    if (error.place().empty() && entry.path() == error.parameter())
      return {error.parameter(), error.cause(), entry.place.empty() ? main_file : entry.place};
  return error;
}

std::vector<std::string> ParameterTable::without_effect() const
{
  // These were defaults in version 1.0 or 1.1, and so stand in every parameters.prm that it wrote.
  static const std::set<std::string> released = {
      "Noise/Fourier/Highest mode=100", "Velocity/Points=16",     "Boundary/Bottom=periodic",
      "Boundary/Top=periodic",          "Boundary/Back=periodic", "Boundary/Front=periodic"};
  std::vector<std::string> paths;
  for (const auto &entry : table)
    if (!same_value(entry.value, entry.default_value) &&
        released.count(entry.path() + "=" + entry.value) == 0 && !section.was_read(entry.path()))
      paths.push_back(entry.path());
  return paths;
}

} // namespace MicroMacro::internal
