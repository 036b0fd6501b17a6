#pragma once

#include <cmath>
#include <vector>

namespace MicroMacro {

/// A solution at one time, or the mean of many.
///
/// The vectors are finite-element fields, numbered from left to right. On a periodic mesh the last
/// entry of the density repeats the first. copy_field() puts them into a host's vectors.
///
/// With a library, each vector of a field or of the probes has its groups one after another. The
/// mass, the energy, the currents, the integrals and the tally are sums over the groups.
struct Fields {
  /// The time.
  double time = 0;
  /// ρ = Πf, on Solver::density_dof_handler().
  std::vector<double> density;
  /// The flux Π(vg) = Π(vf)/ε, on Solver::flux_dof_handler(). In two and three dimensions it holds
  /// one field for each axis, one after another, each laid out like the density.
  std::vector<double> flux;
  /// f for each of Solver::velocities(), on Solver::flux_dof_handler(). It leaves out beams, and is
  /// empty in two and three dimensions.
  std::vector<std::vector<double>> distribution;
  /// ∫ρ.
  double mass = 0;
  /// The energy ∫(ρ² + ε²Πg²). For an ensemble this is its mean, or NaN if the method cannot know
  /// it.
  double energy = 0;
  /// The current Π(|v| f) that leaves through a wall on the left; 0 without walls.
  double left_outgoing = 0;
  /// The current that leaves through a wall on the right; 0 without walls.
  double right_outgoing = 0;
  /// The part of left_outgoing that is an unscattered beam.
  double left_direct = 0;
  /// The part of right_outgoing that is an unscattered beam.
  double right_direct = 0;
  /// ρ at each probe of Detectors.
  std::vector<double> probes = {};
  /// The value of each integral of Detectors, and then of each wall integral.
  std::vector<double> integrals = {};
  /// The current that leaves through each of DomainSolver::wall_names(). In two and three
  /// dimensions it replaces left_outgoing and right_outgoing.
  std::vector<double> outgoing = {};
  /// The current that leaves through a unit area of the walls, laid out like the density and 0
  /// inside. Empty in a slab, and without walls.
  std::vector<double> wall_outgoing = {};
  /// The integral over each cell of the grid of Detectors::tally, with x running fastest.
  std::vector<double> tally = {};
  /// The k of Eigenvalue::k or of Start::critical, and otherwise NaN.
  double k = NAN;
  /// The α of Eigenvalue::alpha, and otherwise NaN.
  double alpha = NAN;
};

} // namespace MicroMacro
