#include "accuracy/search_history.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

std::string SearchHistory::obstacle(double goal, double next_seconds,
                                    const std::string &remedy) const
{
  constexpr std::size_t rounds_of_trend = 3;
  if (rounds.size() <= rounds_of_trend)
    return "";
  const Round &then = rounds[rounds.size() - 1 - rounds_of_trend];
  const double error = rounds.back().error;
  constexpr double near_rounding = 1e-8;
  if (error < near_rounding && error > then.error / 2)
    return "rounding keeps it from falling further";

  // The trend gives the power of the time with which the error falls, and so the logarithm of the
  // seconds that the goal would take. At a patience of 1, the search gives up if that is over 40
  // minutes once it is about to have cost 6 seconds, or over a day once it is about to have cost 3.
  const double rate = std::log(std::max(then.error / error, 1.0001)) / std::log(spent / then.spent);
  const double soon = (spent + 3 * next_seconds) / patience;
  const double decades_left = std::log10(spent / patience) + std::log10(error / goal) / rate;
  constexpr std::size_t most_rounds = 60;
  if (rounds.size() > most_rounds || (soon > 6 && decades_left > 3.4) ||
      (soon > 3 && decades_left > 5))
    return "it falls too slowly with " + remedy + ", as it does where f has a front";
  return "";
}

} // namespace MicroMacro::internal
