#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace MicroMacro::internal {

/// The program's messages on standard error. Only the root prints them.
class Console {
public:
  Console(bool is_root, bool quiet);
  Console(const Console &) = delete;
  Console &operator=(const Console &) = delete;
  ~Console();

  /// Prints a message, unless --quiet was given.
  void tell(const std::string &message);
  void warn(const std::string &message);
  void fail(const std::string &message);

  /// Draws a bar with the time left, on a terminal only.
  void show_progress(double fraction);

private:
  using Clock = std::chrono::steady_clock;

  void print(const std::string &line);
  void erase_bar();

  bool is_root;
  bool quiet;
  bool draws_bar;
  bool bar_is_shown = false;
  std::optional<Clock::time_point> first_report;
  double first_fraction = 0;
  Clock::time_point last_drawn;
};

} // namespace MicroMacro::internal
