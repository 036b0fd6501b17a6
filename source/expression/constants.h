#pragma once

#include <map>
#include <string>

namespace MicroMacro::internal {

using Constants = std::map<std::string, double>;

/// Whether expressions in this dimension give the name a meaning of their own.
bool is_reserved(const std::string &name, unsigned dimension = 1);

/// Throws an InputError unless @p name may be the name of a constant.
void check_name(const std::string &parameter, const std::string &name);

/// Adds the definitions "a=1, b=2*a" to @p known. A name in @p overrides takes its value from
/// there, and the constants defined from it follow.
Constants define_constants(const std::string &parameter, const std::string &definitions,
                           Constants known, const Constants &overrides);

} // namespace MicroMacro::internal
