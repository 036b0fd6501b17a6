#pragma once

// Where data jump, bend or peak along one of their variables.

#include "algebra/quadrature.h"
#include "input/formula.h"

namespace MicroMacro::internal {

/// A jump or a kink.
struct Break {
  double at;
  /// The nearest places that are surely on each side.
  double before;
  double after;
  bool is_jump;
};

/// The level of detail at which a feature counts as one.
constexpr double coarse_detail = 1e-3;

/// Whether two places differ by more than their rounding.
bool are_apart(double a, double b);

/// Ascending, and each once.
std::vector<double> distinct_places(std::vector<double> places);

struct Features {
  /// A place that splits a panel on which a polynomial of degree 8 has this relative error.
  struct Cut {
    double at;
    double error;
  };

  /// The breaks, and the cuts that leave polynomials within @p detail of the data.
  std::vector<double> panel_ends(double detail) const;
  std::vector<double> jumps() const;

  /// The panels at coarse detail that are no whole piece between breaks.
  std::vector<Span> narrow_panels() const;

  /// A rule that integrates the data over @p span, with @p unit on each panel.
  Rule rule_over(const Span &span, const Rule &unit) const;

  /// Takes in the features of other data.
  void merge(const Features &other);

  Span span;
  /// Inside the span, ascending.
  std::vector<Break> breaks;
  std::vector<Cut> cuts;
  /// Whether they may lie elsewhere at other times.
  bool may_move = false;
  /// False if there were too many to find.
  bool is_complete = true;
  /// A sum of the data at some values of the other variables. Empty for a constant.
  std::function<double(double)> profile;
};

/// The features of a formula along each of its axes.
struct Scan {
  Scan() = default;
  /// Only the axes in @p wanted are searched.
  Scan(const Formula &formula, const Box &box, unsigned wanted = ~0U);

  /// Searches one axis again over @p span, which is short enough to need few samples.
  void rescan(unsigned axis, const Span &span);

  const Features &operator[](unsigned axis) const { return along[axis]; }

  std::array<Features, n_axes> along;

private:
  std::shared_ptr<const Formula> formula;
  Box box;
  /// For each axis, values at which the formula shows what it does along the others.
  std::array<std::vector<double>, n_axes> telling;
};

} // namespace MicroMacro::internal
