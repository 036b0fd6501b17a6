#pragma once

#include <micromacro/ensemble/ensemble.h>
#include <micromacro/schemes/problem.h>

namespace MicroMacro {

/// All that a Solver needs besides its mesh.
struct Settings : Problem {
  /// The seed of the noise, and what Solver::run_ensemble() does.
  EnsembleSettings ensemble;
  /// The error check, and a tolerance.
  AccuracySettings accuracy = {};
};

/// Declares the parameters of Settings in the subsection that @p handler is in. They are those of a
/// parameter file, without `Shared libraries`, `Output`, and all of `Mesh` but `Degree`.
/// The layers of a table begin at x = 0.
void declare_parameters(dealii::ParameterHandler &handler);

/// Reads the parameters of Settings from the subsection in which they were declared. @p constants
/// overrides the values of `epsilon` and of names from `Model/Constants`. Throws InputError.
Settings parse_parameters(dealii::ParameterHandler &handler,
                          const std::map<std::string, double> &constants = {});

/// Reads the parameters of Settings for a DomainSolver, whose expressions also have y, z, vx, vy,
/// vz and material. With @p walls_by_id the walls are given by the lists of ids, and otherwise they
/// are the sides of a box.
Settings parse_domain_parameters(dealii::ParameterHandler &handler, unsigned dimension,
                                 bool walls_by_id);

} // namespace MicroMacro
