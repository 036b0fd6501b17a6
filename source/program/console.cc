#include "program/console.h"

#include "base/text.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace MicroMacro::internal {
namespace {

std::string duration_text(double seconds)
{
  if (seconds < 120)
    return concat(std::ceil(seconds), " s");
  return seconds < 7200 ? concat(std::round(seconds / 60), " min")
                        : concat(std::round(seconds / 360) / 10, " h");
}

} // namespace

Console::Console(bool is_root, bool quiet)
    : is_root(is_root), quiet(quiet), draws_bar(is_root && !quiet && isatty(STDERR_FILENO) != 0)
{
}

Console::~Console()
{
  erase_bar();
}

void Console::tell(const std::string &message)
{
  if (!quiet)
    print(message);
}

void Console::warn(const std::string &message)
{
  print("micromacro: warning: " + message);
}

void Console::fail(const std::string &message)
{
  print("micromacro: " + message);
}

void Console::show_progress(double fraction)
{
  if (!draws_bar)
    return;
  const auto now = Clock::now();
  if (!first_report) {
    // A resumed run does not start from zero.
    first_report = last_drawn = now;
    first_fraction = fraction;
  }
  if (now - last_drawn < std::chrono::milliseconds(100) || !(fraction > first_fraction))
    return;
  last_drawn = now;
  fraction = std::min(fraction, 1.);
  const double elapsed = std::chrono::duration<double>(now - *first_report).count();
  constexpr std::size_t width = 30;
  const auto filled = static_cast<std::size_t>(fraction * width);
  std::cerr << concat("\r[", std::string(filled, '#'), std::string(width - filled, '.'), "] ",
                      std::floor(100 * fraction), " %, ",
                      duration_text(elapsed * (1 - fraction) / (fraction - first_fraction)),
                      " left\033[K");
  bar_is_shown = true;
}

void Console::print(const std::string &line)
{
  erase_bar();
  if (is_root)
    std::cerr << line + "\n";
}

void Console::erase_bar()
{
  if (bar_is_shown)
    std::cerr << "\r\033[K";
  bar_is_shown = false;
}

} // namespace MicroMacro::internal
