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

/// A linear function of ρ at the nodes.
struct NodeWeights {
  /// @p density is called with the node.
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
  /// The place, among what is observed, of a part that ρ at the nodes does not have.
  std::optional<std::size_t> correction = std::nullopt;
};

/// A point of a rule that integrates fields of two discretizations together.
struct SharedPoint {
  double weight = 0;
  /// Which of a few parts of the domain, of like size, it lies in.
  std::size_t region = 0;
  NodeWeights first;
  NodeWeights second;
};

/// A labelled array of results.h5, by rows. Along an axis with a Numbering it has this rank's
/// entries.
struct Dataset {
  std::string name;
  std::string description;
  /// Each with its length.
  std::vector<std::pair<std::string, std::size_t>> axes;
  std::vector<double> values;
  /// In the place of the values.
  std::vector<std::string> texts = {};
  bool is_integer = false;
};

struct MediumFacts {
  double least_kappa;
  double greatest_kappa;
  double gap;
  std::size_t n_cells;
  std::size_t n_velocities;
  /// Of GMRES in a stage, on average and at most. NaN for direct solves.
  double mean_iterations = NAN;
  double most_iterations = NAN;
};

/// A term of a sum of sizes in which the order of the values counts.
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
