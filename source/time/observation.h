#pragma once

// What a Discretization tells about its fields, to the error estimates and to the files.

#include <array>
#include <cmath>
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

  /// From all that is observed, which begins with ρ.
  template <typename Observed>
  double read(const Observed &observed) const
  {
    return of(observed) + (correction ? observed(*correction) : 0);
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

/// A labelled array of results.h5, by rows.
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

/// A sum of sizes in which the order of the values counts.
inline double weighted_sum(const std::vector<double> &values)
{
  double sum = 0;
  for (std::size_t k = 0; k < values.size(); ++k)
    sum += static_cast<double>(100 + k % 97) * (values[k] < 0 ? -values[k] / 3 : values[k]);
  return sum;
}

} // namespace MicroMacro::internal
