#include "algebra/anderson.h"

#include "algebra/eigenvalues.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// Sums a @p term over [0, count). Four sums let the compiler use SIMD instructions.
template <typename Term>
double sum_of_terms(std::size_t count, const Term &term)
{
  std::array<double, 4> sums{};
  std::size_t k = 0;
  for (; k + sums.size() <= count; k += sums.size())
    for (std::size_t lane = 0; lane < sums.size(); ++lane)
      sums[lane] += term(k + lane);
  for (; k < count; ++k)
    sums[0] += term(k);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

} // namespace

AndersonMixing::AndersonMixing(const Communicator &team, IndexRange parts, std::size_t depth,
                               const VectorParts *scales)
    : team(team), parts(parts), depth(depth), scales(scales)
{
}

/// One over the norm of each part. Empty if that is not finite.
std::vector<double> AndersonMixing::factors_of(const VectorParts &image) const
{
  // A part that is below this share of the largest is measured against that share.
  constexpr double least_share = 1e-4;
  // The sums of the sizes come first, since the squares might leave the range of a double.
  std::vector<double> sums(parts.size());
  std::vector<double> norms(parts.size());
  for (std::vector<double> *result : {&sums, &norms}) {
    for (std::size_t part = 0; part < parts.size(); ++part) {
      const auto &values = image[parts.first + part];
      const double unit = sums[part] > 1e-300 ? 1 / sums[part] : 0;
      (*result)[part] = sum_of_terms(values.size(), [&](std::size_t k) {
        const double value = value_in_scale(values[k], part, k);
        return result == &sums ? std::abs(value) : (unit * value) * (unit * value);
      });
    }
    team.sum(result->data(), parts.size());
  }
  if (!std::isfinite(std::accumulate(sums.begin(), sums.end(), 0.)))
    return {};
  for (std::size_t part = 0; part < parts.size(); ++part)
    norms[part] = sums[part] * std::sqrt(norms[part]);
  const double least =
      std::max(least_share * *std::max_element(norms.begin(), norms.end()), 1e-300);
  for (double &norm : norms)
    norm = 1 / std::max(norm, least);
  return norms;
}

void AndersonMixing::remember(const VectorParts &x, const VectorParts &image,
                              std::vector<double> factors)
{
  // The oldest iteration gives its memory to the new one.
  Iteration recycled;
  if (history.size() > depth) {
    recycled = std::move(history.back());
    history.pop_back();
  }
  Iteration &newest = history.emplace_front(std::move(recycled));
  newest.image.resize(parts.size());
  newest.changes.resize(parts.size());
  newest.products.assign(parts.size(), {});
  newest.factors = std::move(factors);
  // A part may have just fallen to 0, and its change must still fit a float.
  constexpr double largest_change = 1e15;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    const auto &after = newest.image[part] = image[parts.first + part];
    const auto &before = x[parts.first + part];
    auto &changes = newest.changes[part];
    changes.resize(after.size());
    for (std::size_t k = 0; k < after.size(); ++k)
      changes[k] = static_cast<float>(
          std::clamp(newest.factors[part] * value_in_scale(after[k] - before[k], part, k),
                     -largest_change, largest_change));
    for (const Iteration &other : history)
      newest.products[part].push_back(
          sum_of_terms(changes.size(), [a = changes.data(), b = other.changes[part].data()](
                                           std::size_t k) { return double{a[k]} * b[k]; }));
  }
}

/// The share of each earlier image, less the newest, that makes the change least.
std::vector<double> AndersonMixing::shares_of_earlier() const
{
  const std::size_t n = history.size() - 1;
  Matrix<double> products(n + 1, n + 1);
  for (std::size_t part = 0; part < parts.size(); ++part)
    for (std::size_t i = 0; i <= n; ++i)
      for (std::size_t j = i; j <= n; ++j) {
        const double factor = history[0].factors[part];
        products(i, j) += factor / history[i].factors[part] * history[i].products[part][j - i] *
                          (factor / history[j].factors[part]);
      }
  team.sum(products.entries.data(), products.entries.size());

  const auto of_differences = [&](std::size_t i, std::size_t j) {
    return products(std::min(i, j) + 1, std::max(i, j) + 1) - products(0, i + 1) -
           products(0, j + 1) + products(0, 0);
  };
  std::vector<double> units;
  for (std::size_t i = 0; i < n; ++i)
    units.push_back(of_differences(i, i) > 0 ? 1 / std::sqrt(of_differences(i, i)) : 0);
  Matrix<double> normal(n, n);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j)
      if (units[i] > 0 && units[j] > 0)
        normal(i, j) = units[i] * of_differences(i, j) * units[j];
  // The changes are floats, so a direction with less than this in its square is noise.
  constexpr double least_eigenvalue = 1e-12;
  const Eigensystem system = symmetric_eigensystem(normal);
  std::vector<double> shares(n);
  for (std::size_t mode = 0; mode < n; ++mode) {
    double component = 0;
    for (std::size_t i = 0; i < n; ++i)
      if (units[i] > 0)
        component += system.vectors(mode, i) * units[i] * (products(0, 0) - products(0, i + 1));
    for (std::size_t i = 0; i < n && system.values[mode] > least_eigenvalue; ++i)
      shares[i] += units[i] * system.vectors(mode, i) * component / system.values[mode];
  }
  return shares;
}

/// Adds the shares of the earlier images. Returns the largest relative size of that in a part.
double AndersonMixing::extrapolate(VectorParts &image) const
{
  const auto shares = shares_of_earlier();
  const Iteration &newest = history[0];
  std::vector<double> sums(parts.size());
  for (std::size_t part = 0; part < parts.size(); ++part) {
    double *next = image[parts.first + part].data();
    const auto &plain = newest.image[part];
    // A piece of the result stays in the cache while all earlier images pass.
    constexpr std::size_t piece = 1024;
    for (std::size_t first = 0; first < plain.size(); first += piece) {
      const std::size_t end = std::min(first + piece, plain.size());
      for (std::size_t i = 0; i < shares.size(); ++i)
        for (std::size_t k = first; k < end; ++k)
          next[k] += shares[i] * (history[i + 1].image[part][k] - plain[k]);
      for (std::size_t k = first; k < end; ++k) {
        const double added = newest.factors[part] * value_in_scale(next[k] - plain[k], part, k);
        sums[part] += added * added;
      }
    }
  }
  team.sum(sums.data(), sums.size());
  return std::sqrt(*std::max_element(sums.begin(), sums.end()));
}

double AndersonMixing::mix(const VectorParts &x, VectorParts &image)
{
  auto factors = factors_of(image);
  if (factors.empty())
    return NAN;
  remember(x, image, std::move(factors));
  std::vector<double> squares;
  for (const auto &products : history[0].products)
    squares.push_back(products[0]);
  team.sum(squares.data(), squares.size());
  const double change = std::sqrt(*std::max_element(squares.begin(), squares.end()));
  return history.size() > 1 && change > 0 ? std::max(change, extrapolate(image)) : change;
}

} // namespace MicroMacro::internal
