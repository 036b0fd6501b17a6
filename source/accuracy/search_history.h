#pragma once

#include <string>
#include <vector>

namespace MicroMacro::internal {

/// The cost and the error of each round of a search for a tolerance.
class SearchHistory {
public:
  /// @p patience is that of the RefinableFamily.
  explicit SearchHistory(double patience) : patience(patience) {}

  /// Counts @p seconds of the model of the cost.
  void spend(double seconds) { spent += seconds; }
  double spent_seconds() const { return spent; }

  void end_round(double error) { rounds.push_back({spent, error}); }
  /// Lets another @p error stand for the last round, as that of the variance does.
  void restate_round(double error) { rounds.back() = {spent, error}; }
  std::size_t n_rounds() const { return rounds.size(); }

  /// Why the error will not reach the @p goal in reasonable time by the @p remedy, such as "more
  /// steps". Empty if it may. The dearest trial of the next round takes @p next_seconds.
  std::string obstacle(double goal, double next_seconds, const std::string &remedy) const;

private:
  struct Round {
    double spent;
    double error;
  };

  const double patience;
  double spent = 0;
  std::vector<Round> rounds;
};

} // namespace MicroMacro::internal
