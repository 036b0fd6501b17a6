#include "time/runge_kutta.h"

#include <cmath>
#include <numeric>
#include <vector>

namespace MicroMacro::internal {

SdirkTable sdirk_table(unsigned order)
{
  const double d = 1 - M_SQRT1_2;
  std::vector<std::vector<double>> a = {{1}};
  if (order == 2)
    a = {{d}, {1 - d, d}};
  if (order == 4)
    a = {{1. / 4},
         {1. / 2, 1. / 4},
         {17. / 50, -1. / 25, 1. / 4},
         {371. / 1360, -137. / 2720, 15. / 544, 1. / 4},
         {25. / 24, -49. / 48, 125. / 16, -85. / 12, 1. / 4}};

  SdirkTable table{a[0][0], {a.size()}};
  for (std::size_t i = 0; i < a.size(); ++i) {
    table.times.fractions[i] =
        i + 1 == a.size() ? 1 : std::accumulate(a[i].begin(), a[i].end(), 0.);
    table.times.weights[i] = a.back()[i];
    // The derivative of stage j is not stored: d Δt Yⱼ′ is Yⱼ − y less the recurrence of stage j.
    for (std::size_t j = 0; j < i; ++j) {
      table.recurrence[i][j] += a[i][j] / table.diagonal;
      for (std::size_t k = 0; k < j; ++k)
        table.recurrence[i][k] -= a[i][j] / table.diagonal * table.recurrence[j][k];
    }
  }
  return table;
}

} // namespace MicroMacro::internal
