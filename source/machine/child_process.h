#pragma once

#include <functional>
#include <optional>
#include <string>

namespace MicroMacro::internal {

/// Does some @p work in a child process, and returns the bytes that it gives. This is for libraries
/// that may crash or hang on bad input. The result is empty if the child throws or crashes, or
/// needs more than these @p seconds or @p more_bytes of memory. What it prints is dropped.
std::optional<std::string> in_child_process(const std::function<std::string()> &work,
                                            unsigned seconds, double more_bytes);

} // namespace MicroMacro::internal
