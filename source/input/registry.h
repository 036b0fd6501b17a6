#pragma once

#include <micromacro/base/plugin.h>

#include <functional>

namespace MicroMacro::internal {

/// Declares @p key, whose choices are the plug-ins of a @p family, and a subsection for each of
/// them.
void declare_plugins(const ParameterSection &section, const std::string &key,
                     const std::string &family, const std::string &default_name,
                     const std::string &description);

std::shared_ptr<const void> create_plugin(const ParameterSection &section, const std::string &key,
                                          const std::string &family);

/// A function that makes the plug-in that @p key names, later and in any scope. It keeps a copy of
/// the plug-in's parameters, since a host's handler may be gone by then.
std::function<std::shared_ptr<const void>(const SectionScope &)>
plugin_factory(const ParameterSection &section, const std::string &key, const std::string &family);

/// The plug-in that @p key names, made from its own subsection.
template <typename Family>
std::shared_ptr<const Family> create_plugin(const ParameterSection &section, const std::string &key)
{
  return std::static_pointer_cast<const Family>(create_plugin(section, key, Family::family));
}

} // namespace MicroMacro::internal
