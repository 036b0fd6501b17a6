#include "algebra/batch_gmres.h"

#include "algebra/krylov.h"
#include "base/text.h"
#include "machine/lane_arithmetic.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

Lanes dot_in_lanes(const std::vector<Lanes> &a, const std::vector<Lanes> &b)
{
  Lanes sum{};
  for (std::size_t k = 0; k < a.size(); ++k)
    sum += a[k] * b[k];
  return sum;
}

void add_multiple(const Lanes factor, const std::vector<Lanes> &term, std::vector<Lanes> &sum)
{
  for (std::size_t k = 0; k < sum.size(); ++k)
    sum[k] += factor * term[k];
}

void scale_lanes(const Lanes factor, std::vector<Lanes> &vector)
{
  for (Lanes &entry : vector)
    entry = factor * entry;
}

/// The least-squares problem of one lane, which Givens's rotations keep triangular.
class LeastSquares {
public:
  explicit LeastSquares(double norm) : right{norm} {}

  double residual() const { return std::abs(right.back()); }

  /// Adds a @p column of the Hessenberg matrix.
  void add(std::vector<double> column)
  {
    const auto rotate = [](std::pair<double, double> by, double &a, double &b) {
      b = by.first * b - by.second * std::exchange(a, by.first * a + by.second * b);
    };
    const std::size_t last = rotations.size();
    for (std::size_t k = 0; k < last; ++k)
      rotate(rotations[k], column[k], column[k + 1]);
    const double length = std::hypot(column[last], column[last + 1]);
    rotations.emplace_back(column[last] / length, column[last + 1] / length);
    column[last] = length;
    right.push_back(0);
    rotate(rotations.back(), right[last], right[last + 1]);
    columns.push_back(std::move(column));
  }

  std::vector<double> solution() const
  {
    std::vector<double> y(right.begin(), right.end() - 1);
    for (std::size_t k = y.size(); k-- > 0;) {
      y[k] /= columns[k][k];
      for (std::size_t i = 0; i < k; ++i)
        y[i] -= columns[k][i] * y[k];
    }
    return y;
  }

private:
  /// The cosine and the sine of each rotation.
  std::vector<std::pair<double, double>> rotations;
  std::vector<std::vector<double>> columns;
  std::vector<double> right;
};

} // namespace

Lanes norms_of(const std::vector<Lanes> &vector)
{
  // The values are scaled, since their squares may leave the range of a double.
  Lanes largest{};
  for (const Lanes &entry : vector)
    largest = by_lanes([&](std::size_t k) { return std::max(largest[k], std::abs(entry[k])); });
  const Lanes scale =
      by_lanes([&](std::size_t k) { return largest[k] < least_scaled_value ? 0 : 1 / largest[k]; });
  Lanes sum{};
  for (const Lanes &entry : vector)
    sum += (scale * entry) * (scale * entry);
  return by_lanes([&](std::size_t k) { return largest[k] * std::sqrt(sum[k]); });
}

bool BatchGmres::run_cycle(const Operator &apply, std::vector<Lanes> &x, const Lanes &tolerance,
                           Counts &counts)
{
  Lanes square = dot_in_lanes(basis[0], basis[0]);
  std::vector<LeastSquares> problems;
  for (const double own : square.values)
    problems.emplace_back(std::sqrt(own));
  const auto is_open = [&](std::size_t lane) {
    return problems[lane].residual() > tolerance[lane];
  };
  const auto is_any_open = [&] {
    bool is_so = false;
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      is_so = is_so || is_open(lane);
    return is_so;
  };

  std::size_t n_steps = 0;
  for (; n_steps < gmres_restart && is_any_open(); ++n_steps) {
    scale_lanes(by_lanes([&](std::size_t k) { return is_open(k) ? 1 / std::sqrt(square[k]) : 0; }),
                basis[n_steps]);
    basis.resize(std::max(basis.size(), n_steps + 2));
    std::vector<Lanes> &next = basis[n_steps + 1];
    next.resize(x.size());
    apply(basis[n_steps].data(), next.data());
    std::vector<Lanes> overlaps;
    for (std::size_t k = 0; k <= n_steps; ++k)
      add_multiple(-overlaps.emplace_back(dot_in_lanes(basis[k], next)), basis[k], next);
    square = dot_in_lanes(next, next);
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      if (is_open(lane)) {
        std::vector<double> column(n_steps + 2, std::sqrt(square[lane]));
        for (std::size_t k = 0; k <= n_steps; ++k)
          column[k] = overlaps[k][lane];
        problems[lane].add(std::move(column));
        ++counts[lane];
      }
  }

  std::vector<Lanes> weights(n_steps);
  for (std::size_t lane = 0; lane < n_lanes; ++lane) {
    const auto y = problems[lane].solution();
    for (std::size_t k = 0; k < y.size(); ++k)
      weights[k][lane] = y[k];
  }
  for (std::size_t k = 0; k < n_steps; ++k)
    add_multiple(weights[k], basis[k], x);
  return !is_any_open();
}

void BatchGmres::solve(const Operator &apply, std::vector<Lanes> &x, const Lanes &tolerance,
                       Counts &counts)
{
  const std::vector<Lanes> given = std::exchange(x, std::vector<Lanes>(x.size()));
  basis.resize(std::max<std::size_t>(basis.size(), 1));
  basis[0] = given;
  Lanes aim = tolerance;
  for (std::size_t n_done = gmres_restart;; n_done += gmres_restart) {
    const Counts before = counts;
    if (run_cycle(apply, x, aim, counts))
      return;
    if (n_done >= most_gmres_iterations)
      throw RunError(concat("GMRES has not converged after ", n_done, " iterations"));
    // A lane that has stopped early is not looked at again.
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      aim[lane] = counts[lane] - before[lane] < gmres_restart ? HUGE_VAL : aim[lane];
    apply(x.data(), basis[0].data());
    for (std::size_t k = 0; k < given.size(); ++k)
      basis[0][k] = given[k] - basis[0][k];
  }
}

} // namespace MicroMacro::internal
