#pragma once

// The features of a coefficient: the places where it jumps, bends or peaks along one of its
// variables.

#include "algebra/quadrature.h"
#include "expression/formula.h"

namespace MicroMacro::internal {

/// A jump or a kink.
struct Break {
  double at;
  /// The nearest places that are certainly before and after the break, in spite of rounding.
  double before;
  double after;
  bool is_jump;
};

/// A peak counts as a feature if a polynomial misses it by more than this relative error.
constexpr double coarse_detail = 1e-3;

/// Whether two places differ by more than their rounding.
bool are_apart(double a, double b);

/// Sorts the places, and merges those that only rounding separates.
std::vector<double> distinct_places(std::vector<double> places);

struct Features {
  /// A place at which a panel was halved, with the relative error that a polynomial of degree 8 has
  /// on the whole panel.
  struct Cut {
    double at;
    double error;
  };

  /// The breaks, and as many cuts as it takes for polynomials to fit the data within @p detail.
  std::vector<double> panel_ends(double detail) const;
  std::vector<double> jumps() const;

  /// The panels that a peak has made narrow: those beside a cut whose error is above coarse_detail.
  std::vector<Span> narrow_panels() const;

  /// A rule that integrates the data accurately over @p span, made of the rule @p unit on each
  /// panel.
  QuadratureRule rule_over(const Span &span, const QuadratureRule &unit) const;

  /// Adds the features of another coefficient.
  void merge(const Features &other);

  Span span;
  /// The breaks inside the span, ascending.
  std::vector<Break> breaks;
  std::vector<Cut> cuts;
  /// Whether the features may lie elsewhere at other times.
  bool may_move = false;
  /// False if there were too many features to find them all.
  bool is_complete = true;
  /// The coefficient as a function of this axis alone: a sum over some values of the other
  /// variables. Empty for a constant.
  std::function<double(double)> profile;
};

/// The features of a formula along each of its axes.
struct FeatureScan {
  FeatureScan() = default;
  /// Searches over @p box. Only the axes whose bit is set in @p wanted are searched.
  FeatureScan(const Formula &formula, const Box &box, unsigned wanted = ~0U);

  /// Searches one axis again over @p span, which is short enough to need few samples.
  void rescan(unsigned axis, const Span &span);

  const Features &operator[](unsigned axis) const { return along[axis]; }

  std::array<Features, n_axes> along;

private:
  std::shared_ptr<const Formula> formula;
  Box box;
  /// For each axis, the values at which the formula is evaluated while the other axes are searched.
  std::array<std::vector<double>, n_axes> representative;
};

} // namespace MicroMacro::internal
