#pragma once

#include <micromacro/base/parameter_section.h>
#include <micromacro/base/version.h>

#include <memory>
#include <string>
#include <type_traits>

namespace MicroMacro {

/// Loads a shared library of kernels or noise models. Call it before declare_parameters().
/// Throws InputError if it is missing, built for another version, or reuses a name.
void load_plugin_library(const std::string &path);

/// Not part of the interface: anything in here may change in any version.
namespace internal {

struct Plugin {
  const char *family;
  const char *name;
  const char *description;
  void (*declare)(const ParameterSection &);
  std::shared_ptr<const void> (*create)(const ParameterSection &);
};

/// Registers a plug-in while its library loads. That is before the library's version is known to
/// fit, so this signature must never change.
extern "C" void micromacro_announce_plugin(const char *version, const void *plugin) noexcept;

template <typename Family, typename Class>
class Registration {
public:
  Registration(const char *name, const char *description) noexcept
      : plugin{Family::family, name, description, Class::declare_parameters, create}
  {
    micromacro_announce_plugin(MICROMACRO_VERSION, &plugin);
  }

private:
  static std::shared_ptr<const void> create([[maybe_unused]] const ParameterSection &section)
  {
    std::shared_ptr<const Family> object;
    if constexpr (std::is_constructible_v<Class, const ParameterSection &>)
      object = std::make_shared<Class>(section);
    else
      object = std::make_shared<Class>();
    return object;
  }

  Plugin plugin;
};

} // namespace internal
} // namespace MicroMacro
