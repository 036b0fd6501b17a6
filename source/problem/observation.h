#pragma once

// What a Discretization tells about its fields, to the error estimates and to the files.

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

using Position = std::array<double, 3>;

/// A linear function of ρ at the nodes, such as a probe or an integral.
struct NodeWeights {
  /// Evaluates the function. @p density is called with the index of a node.
  template <typename Density>
  double of(const Density &density) const
  {
    double sum = 0;
    for (const auto &[node, weight] : terms)
      sum += weight * density(node);
    return sum;
  }

  double of(const std::vector<double> &density) const
  {
    return of([&](std::size_t node) { return density[node]; });
  }

  std::vector<std::pair<std::size_t, double>> terms;
  /// The index, among the observed values, of a term that is added and that ρ at the nodes does not
  /// give.
  std::optional<std::size_t> correction = std::nullopt;
};

/// A quadrature point for integrals that compare the fields of two discretizations. `first` and
/// `second` evaluate their fields there.
struct SharedPoint {
  double weight = 0;
  /// The index of the part of the domain that holds the point. There are a few parts, of similar
  /// size.
  std::size_t region = 0;
  NodeWeights first;
  NodeWeights second;
};

/// A labelled array of results.h5, stored by rows. Along an axis that is spread over ranks, it has
/// only this rank's entries.
struct Dataset {
  std::string name;
  std::string description;
  /// The name and the length of each axis.
  std::vector<std::pair<std::string, std::size_t>> axes;
  std::vector<double> values;
  /// The entries of a dataset of texts, which has no values.
  std::vector<std::string> texts = {};
  bool is_integer = false;
};

struct EquationSummary {
  double least_kappa;
  double greatest_kappa;
  double gap;
  std::size_t n_cells;
  std::size_t n_velocities;
  /// The iterations of GMRES in a stage, on average and at most. NaN for direct solves.
  double mean_iterations = NAN;
  double most_iterations = NAN;
};

/// One term of a checksum of doubles that tolerates rounding. The weights make the sum depend on
/// the order and the signs of the values.
inline double weighted_size(std::uint64_t place, double value)
{
  return static_cast<double>(100 + place % 97) * (value < 0 ? -value / 3 : value);
}

inline double weighted_sum(const std::vector<double> &values)
{
  double sum = 0;
  for (std::size_t k = 0; k < values.size(); ++k)
    sum += weighted_size(k, values[k]);
  return sum;
}

} // namespace MicroMacro::internal
