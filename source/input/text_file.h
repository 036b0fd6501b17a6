#pragma once

#include <cstdint>
#include <string>

namespace MicroMacro::internal {

/// The bytes of a file. Throws an InputError on @p parameter if it cannot be read or is too long.
std::string read_bytes(const std::string &path, std::uint64_t max_bytes,
                       const std::string &parameter);

/// Converts a text to UTF-8 with "\n" line ends. It may be UTF-8, UTF-16, UTF-32 or Latin-1, with
/// any line ends.
std::string decode_text(const std::string &bytes, const std::string &path,
                        const std::string &parameter);

} // namespace MicroMacro::internal
