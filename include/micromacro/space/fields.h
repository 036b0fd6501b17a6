#pragma once

#include <vector>

namespace MicroMacro {

/// A solution at one time, or the mean of many.
///
/// The vectors are finite-element fields, numbered from left to right. On a periodic mesh the last
/// entry of the density repeats the first. copy_field() puts them into a host's vectors.
struct Fields {
  /// The time.
  double time = 0;
  /// ρ = Πf, on Solver::density_dof_handler().
  std::vector<double> density;
  /// The flux Π(vg) = Π(vf)/ε, on Solver::flux_dof_handler(). In two and three dimensions it has
  /// one
  /// field like the density for each axis, one after another.
  std::vector<double> flux;
  /// f for each of Solver::velocities(), on Solver::flux_dof_handler(). It leaves out beams, and is
  /// empty in two and three dimensions.
  std::vector<std::vector<double>> distribution;
  /// ∫ρ.
  double mass = 0;
  /// ∫(ρ² + ε²Πg²). Of an ensemble, its mean, or NaN if the method cannot know it.
  double energy = 0;
  /// Π(|v| f) over the velocities that leave through a wall on the left; 0 without walls.
  double left_outgoing = 0;
  /// The same on the right.
  double right_outgoing = 0;
  /// The part of left_outgoing that is a beam which nothing has scattered.
  double left_direct = 0;
  /// The same on the right.
  double right_direct = 0;
  /// ρ at each probe of Detectors.
  std::vector<double> probes = {};
  /// Each of its integrals.
  std::vector<double> integrals = {};
  /// In two and three dimensions, in the place of left_outgoing and right_outgoing: the current
  /// that leaves through each of DomainSolver::wall_names().
  std::vector<double> outgoing = {};
};

} // namespace MicroMacro
