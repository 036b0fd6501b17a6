#include "domain/data/limiter.h"

#include "algebra/eigenvalues.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

/// The functions 1, x, y and z at each node, in units of the cell.
Matrix<double> linear_functions(const Position *places, std::size_t n_nodes)
{
  Matrix<double> functions(n_nodes, 1 + places->size());
  for (std::size_t a = 0; a < n_nodes; ++a)
    functions(a, 0) = 1;
  for (std::size_t axis = 0; axis < places->size(); ++axis) {
    double width = 0;
    for (std::size_t a = 0; a < n_nodes; ++a)
      width = std::max(width, std::abs(places[a][axis] - places[0][axis]));
    for (std::size_t a = 0; a < n_nodes && width > 0; ++a)
      functions(a, 1 + axis) = (places[a][axis] - places[0][axis]) / width;
  }
  return functions;
}

/// The nearest positive values with the same integral and centre are max(0, @p excess + a linear
/// function). Newton's method finds that function, or else this gives nothing.
std::vector<double> nearest_with_centre(const std::vector<double> &excess,
                                        const std::vector<double> &masses,
                                        const Matrix<double> &functions)
{
  constexpr int most_steps = 20;
  constexpr double rounding = 1e-12;
  const std::size_t n = functions.columns;
  auto shifted = excess;
  for (int step = 0; step < most_steps; ++step) {
    Matrix<double> slopes(n, n);
    Matrix<double> misses(n, 1);
    double size = 0;
    for (std::size_t a = 0; a < masses.size(); ++a) {
      size += masses[a] * std::abs(excess[a]);
      for (std::size_t i = 0; i < n; ++i) {
        misses(i, 0) += masses[a] * functions(a, i) * (excess[a] - std::max(0., shifted[a]));
        for (std::size_t j = 0; j < n && shifted[a] > 0; ++j)
          slopes(i, j) += masses[a] * functions(a, i) * functions(a, j);
      }
    }
    if (std::all_of(misses.entries.begin(), misses.entries.end(),
                    [&](double miss) { return std::abs(miss) <= rounding * size; }))
      return shifted;
    const Eigensystem system = symmetric_eigensystem(slopes);
    const Matrix<double> shares = system.vectors * misses;
    for (std::size_t mode = 0; mode < n; ++mode)
      for (std::size_t i = 0; i < n && system.values[mode] > rounding * system.values.back(); ++i)
        for (std::size_t a = 0; a < masses.size(); ++a)
          shifted[a] +=
              shares(mode, 0) / system.values[mode] * system.vectors(mode, i) * functions(a, i);
  }
  return {};
}

} // namespace

void limit_from_below(double floor, const std::vector<double> &masses, const Position *places,
                      double *values)
{
  std::vector<double> excess;
  double net = 0;
  double above = 0;
  for (std::size_t a = 0; a < masses.size(); ++a) {
    net += masses[a] * excess.emplace_back(values[a] - floor);
    above += masses[a] * std::max(0., excess[a]);
  }
  if (!(above > net))
    return;
  const auto centred = nearest_with_centre(excess, masses, linear_functions(places, masses.size()));
  const double share = above > 0 ? std::max(0., net) / above : 0;
  for (std::size_t a = 0; a < masses.size(); ++a)
    values[a] = floor + std::max(0., centred.empty() ? share * excess[a] : centred[a]);
}

} // namespace MicroMacro::internal
