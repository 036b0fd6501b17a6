#pragma once

#include "noise/fourier/fourier_plan.h"
#include "noise/noise_kernels.h"
#include "noise/noise_sites.h"

#include <micromacro/noise/noise_settings.h>

namespace MicroMacro::internal {

/// The arrays that the noise of one batch passes through.
struct NoiseBuffers {
  std::vector<Lanes> normals;
  std::vector<Lanes> scratch;
  std::vector<Lanes> factor;
};

/// The noise at the sites of one mesh. It turns the normals of a step into the factor that
/// multiplies the unknowns at each site.
class NoiseField {
public:
  NoiseField(const NoiseSettings &settings, const NoiseSites &sites);
  /// The noise of @p base in several energy groups. Its sites go by (group, site of the base), and
  /// @p of_sites has the weight of each on the modes. All ranks of the @p team call this.
  NoiseField(const NoiseField &base, std::vector<double> of_sites, const Communicator &team);

  std::size_t n_modes() const { return mode_count; }

  /// The variance c = Σₖ bₖ² at the sites.
  const std::vector<double> &variance() const { return site_variance; }
  /// The largest variance at the sites of all ranks.
  double largest_variance() const { return greatest_variance; }
  bool is_zero() const { return largest_variance() == 0; }

  /// The values of the modes, by (site, mode). Empty if a transform sums them.
  const StripMatrix<double> &mode_table() const { return modes; }

  NoiseBuffers make_buffers() const;

  /// Fills the factor of @p buffers from its normals. Thread-safe.
  void make_factor(const FactorLaw &law, NoiseBuffers &buffers) const;

  /// The covariance of the factor between the sites.
  Matrix<double> factor_covariance(const FactorLaw &law) const;

private:
  void tabulate(const NoiseSettings &settings, const NoiseSites &sites);

  void make_weighted_factor(const FactorLaw &law, NoiseBuffers &buffers) const;

  /// Null unless this is the noise of several groups.
  std::shared_ptr<const NoiseField> base;
  std::vector<double> weights;
  std::size_t mode_count = 0;
  std::vector<double> site_variance;
  double greatest_variance = 0;
  /// The modes are summed either from this table by (site, mode), or by the transform.
  StripMatrix<double> modes;
  std::optional<FourierPlan> transform;
};

} // namespace MicroMacro::internal
