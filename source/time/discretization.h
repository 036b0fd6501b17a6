#pragma once

#include "noise/noise_field.h"
#include "time/stepper.h"

#include <micromacro/schemes/problem.h>
#include <micromacro/space/fields.h>

namespace MicroMacro::internal {

/// A problem that is discrete in space and velocity. The steps, the ensembles and the error
/// estimates know no more of it than this.
class Discretization {
public:
  virtual ~Discretization() = default;

  virtual const Problem &problem() const = 0;
  virtual const NoiseField &noise() const = 0;

  // The state. Its first entries are ρ at the nodes.
  virtual const Layout &layout() const = 0;
  virtual std::vector<double> initial_state() const = 0;
  /// Where the noise of each unknown is taken.
  virtual std::vector<std::size_t> unknown_sites() const = 0;

  // The step.
  /// The result must not outlive this object.
  virtual Stepper<double> make_stepper(double length) const = 0;
  /// The longest step that the scheme would choose without noise. It may be infinite.
  virtual double longest_automatic_step() const = 0;
  /// Throws an InputError if the scheme cannot take such steps, and gives a warning if in doubt.
  virtual std::optional<std::string> check_step(double length) const = 0;
  virtual bool load_depends_on_time() const = 0;

  // What is observed.
  virtual Fields fields(double time, const std::vector<double> &state) const = 0;
  /// The energy is Σₖ weightₖ yₖ².
  virtual const std::vector<double> &energy_weights() const = 0;
  /// A field of the nodes on the degrees of freedom, which repeat the nodes of periodic walls.
  virtual std::vector<double> on_density_dofs(std::vector<double> values) const = 0;

  /// Data and noise that do not suit the mesh.
  virtual std::vector<std::string> warnings() const = 0;
};

} // namespace MicroMacro::internal
