#include "input/registry.h"

#include "base/text.h"
#include "input/section_scope.h"

#include <micromacro/base/error.h>

#include <boost/dll/shared_library.hpp>

#include <algorithm>
#include <filesystem>
#include <mutex>
#include <utility>

namespace MicroMacro {
namespace internal {
namespace {

const char *const libraries_key = "Shared libraries";

struct Announcement {
  const char *version;
  const void *plugin;
};

struct Registry {
  std::recursive_mutex mutex;
  std::vector<Announcement> announced;
  std::vector<Plugin> plugins;
  std::vector<boost::dll::shared_library> accepted_libraries;
  std::vector<std::pair<boost::dll::shared_library, InputError>> refused_libraries;
};

/// The one registry. It is never destroyed, since objects made by a plug-in may outlive any static
/// object, and need the plug-in's code.
Registry &registry()
{
  static auto *const instance = new Registry;
  return *instance;
}

std::string major_and_minor(const std::string &version)
{
  return version.substr(0, version.rfind('.'));
}

/// Adds the plug-ins that were just announced to the registry. If one is refused, none is added.
void accept_announced(const std::string &origin)
{
  auto plugins = registry().plugins;
  for (const auto &announcement : std::exchange(registry().announced, {})) {
    if (major_and_minor(announcement.version) != major_and_minor(MICROMACRO_VERSION))
      throw InputError(libraries_key,
                       concat(origin, " was built for micromacro version ", announcement.version,
                              ", and this is " MICROMACRO_VERSION "; build it again"));
    const auto &plugin = *static_cast<const Plugin *>(announcement.plugin);
    const std::string name = lowercase(plugin.name);
    if (name.empty() ||
        name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") != std::string::npos)
      throw InputError(libraries_key, origin + " registers the name " + in_quotes(plugin.name) +
                                          "; use ASCII letters, digits, '-' and '_'");
    for (const auto &other : plugins)
      if (std::string(other.family) == plugin.family && lowercase(other.name) == name)
        throw InputError(libraries_key, concat(origin, " registers the ", plugin.family, " '", name,
                                               "', and that name is already used"));
    plugins.push_back(plugin);
  }
  registry().plugins = plugins;
}

std::vector<Plugin> plugins_of(const std::string &family)
{
  const std::lock_guard lock(registry().mutex);
  accept_announced("a linked plug-in");
  std::vector<Plugin> members;
  for (const auto &plugin : registry().plugins)
    if (plugin.family == family)
      members.push_back(plugin);
  // The order of their announcements is the linker's choice.
  std::sort(members.begin(), members.end(), [](const Plugin &one, const Plugin &other) {
    return std::string_view(one.name) < other.name;
  });
  return members;
}

Plugin chosen_plugin(const ParameterSection &section, const std::string &key,
                     const std::string &family)
{
  const auto plugins = plugins_of(family);
  std::vector<std::string> names(plugins.size());
  std::transform(plugins.begin(), plugins.end(), names.begin(),
                 [](const Plugin &plugin) { return plugin.name; });
  return plugins[section.choice(key, names)];
}

/// "henyey-greenstein" has the subsection "Henyey-Greenstein".
std::string subsection_name(std::string name)
{
  for (std::size_t i = 0; i < name.size(); ++i)
    if ((i == 0 || name[i - 1] == '-') && name[i] >= 'a' && name[i] <= 'z')
      name[i] = static_cast<char>(name[i] - 'a' + 'A');
  return name;
}

boost::dll::shared_library open_library(const std::string &path)
{
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error))
    throw InputError(libraries_key, "cannot load '" + path + "': there is no such file");
  try {
    return boost::dll::shared_library(std::filesystem::absolute(path).string(),
                                      boost::dll::load_mode::rtld_now);
  } catch (const std::exception &failure) {
    registry().announced.clear();
    throw InputError(libraries_key, "cannot load '" + path +
                                        "', which may be built for another version or be no "
                                        "library: " +
                                        failure.what());
  }
}

} // namespace

void micromacro_announce_plugin(const char *version, const void *plugin) noexcept
{
  const std::lock_guard lock(registry().mutex);
  registry().announced.push_back({version, plugin});
}

void declare_plugins(const ParameterSection &section, const std::string &key,
                     const std::string &family, const std::string &default_name,
                     const std::string &description)
{
  std::vector<std::string> names = {default_name};
  std::string text = description;
  for (const auto &plugin : plugins_of(family)) {
    if (plugin.name != default_name)
      names.emplace_back(plugin.name);
    text += concat(" `", plugin.name, "`: ", plugin.description);
    plugin.declare(section.subsection(subsection_name(plugin.name)));
  }
  section.declare_choice(key, names, text);
}

std::shared_ptr<const void> create_plugin(const ParameterSection &section, const std::string &key,
                                          const std::string &family)
{
  const Plugin plugin = chosen_plugin(section, key, family);
  return plugin.create(section.subsection(subsection_name(plugin.name)));
}

std::function<std::shared_ptr<const void>(const SectionScope &)>
plugin_factory(const ParameterSection &section, const std::string &key, const std::string &family)
{
  const Plugin plugin = chosen_plugin(section, key, family);
  const auto copy =
      SectionScope::copy_of(section.subsection(subsection_name(plugin.name)), plugin.declare);
  return
      [plugin, copy](const SectionScope &scope) { return plugin.create(scope.applied_to(*copy)); };
}

} // namespace internal

void load_plugin_library(const std::string &path)
{
  using namespace internal;
  Registry &known = registry();
  const std::lock_guard lock(known.mutex);
  accept_announced("a linked plug-in");
  const auto library = open_library(path);

  // A library announces its plug-ins only the first time that it is opened.
  if (std::count(known.accepted_libraries.begin(), known.accepted_libraries.end(), library) != 0)
    return;
  for (const auto &[refused, error] : known.refused_libraries)
    if (refused == library)
      throw InputError(error);
  try {
    if (known.announced.empty())
      throw InputError(libraries_key, "'" + path + "' registers no kernel and no noise model");
    accept_announced("'" + path + "'");
  } catch (const InputError &error) {
    known.refused_libraries.emplace_back(library, error);
    throw;
  }
  known.accepted_libraries.push_back(library);
}

} // namespace MicroMacro
