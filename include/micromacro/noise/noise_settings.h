#pragma once

#include <micromacro/base/coefficient.h>
#include <micromacro/noise/noise_model.h>

namespace MicroMacro {

/// The meaning of the stochastic integral.
enum class Interpretation {
  stratonovich, ///< The mean gains the drift c/2, with c(x) = Σₖ bₖ(x)².
  ito           ///< The mean is the solution without noise.
};

/// The subsection `Noise`.
struct NoiseSettings {
  /// The spatial modes of the noise.
  std::shared_ptr<const NoiseModel> model = no_noise();
  /// A factor on every mode.
  double amplitude = 1;
  /// Stratonovich or Itô.
  Interpretation interpretation = Interpretation::stratonovich;
  /// How many consecutive draws are summed for each step.
  unsigned substeps = 1;
  /// A CSV file of standard normals to replay, with a row for each draw and a column for each mode.
  /// Empty to draw them from the seed.
  std::string increments_file;
  /// With a library, the factor w on the noise of each group. It is called with the group, and with
  /// the speed as the first component of the velocity.
  Coefficient group_weights = 1.;
};

} // namespace MicroMacro
