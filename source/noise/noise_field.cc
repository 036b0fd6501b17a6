#include "noise/noise_field.h"

#include "base/text.h"
#include "machine/communicator.h"
#include "machine/resources.h"
#include "noise/fourier/fourier_transform.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

NoiseField::NoiseField(const NoiseSettings &settings, const NoiseSites &sites)
    : site_variance(sites.x.size() + sites.points.size())
{
  if (!settings.model)
    throw InputError("Noise/Model", "no model is given; no_noise() is the one without modes");
  const auto *fourier = dynamic_cast<const FourierNoise *>(settings.model.get());
  if (fourier == nullptr || !sites.points.empty()) {
    tabulate(settings, sites);
    if (fourier != nullptr) {
      double at_origin = 0;
      for (const auto &mode :
           fourier->modes_in_space(std::vector<std::array<double, 3>>(1), sites.sides))
        at_origin += std::pow(settings.amplitude * mode[0], 2);
      site_variance.assign(site_variance.size(), at_origin);
    }
  } else {
    mode_count = fourier->n_modes();
    transform = plan_transform(*fourier, settings.amplitude, sites);
    if (!transform) {
      require_memory("Noise/Fourier/Highest mode",
                     24. * static_cast<double>(mode_count * site_variance.size()),
                     "use fewer modes or cells");
      tabulate(settings, sites);
    }
    // This makes the variance exactly constant, so that equal cells can share their factors.
    site_variance.assign(site_variance.size(),
                         settings.amplitude * settings.amplitude * fourier->variance_from(0));
  }
  for (const double variance : site_variance)
    if (!std::isfinite(variance))
      throw InputError(std::isfinite(settings.amplitude * settings.amplitude)
                           ? settings.model->parameter_at_fault()
                           : "Noise/Amplitude",
                       "the variance of the noise is not finite on the mesh");
  greatest_variance = *std::max_element(site_variance.begin(), site_variance.end());
  if (sites.team != nullptr)
    greatest_variance = sites.team->maximum(greatest_variance);
}

NoiseField::NoiseField(const NoiseField &base, std::vector<double> of_sites,
                       const Communicator &team)
    : base(std::make_shared<NoiseField>(base)), weights(std::move(of_sites)),
      mode_count(base.mode_count)
{
  const std::size_t n_sites = base.site_variance.size();
  for (std::size_t k = 0; k < weights.size(); ++k)
    site_variance.push_back(weights[k] * weights[k] * base.site_variance[k % n_sites]);
  greatest_variance = team.maximum(*std::max_element(site_variance.begin(), site_variance.end()));
}

void NoiseField::make_weighted_factor(const FactorLaw &law, NoiseBuffers &buffers) const
{
  const std::size_t n_sites = base->site_variance.size();
  auto &factor = buffers.factor;
  factor.resize(n_sites);
  base->make_factor({law.step, 0, 0, false}, buffers);
  factor.resize(weights.size());
  // The increments are in the place of the first group, which therefore comes last.
  for (std::size_t k = weights.size(); k-- > 0;)
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      factor[k][lane] = law.offset + law.variance_weight * site_variance[k] +
                        weights[k] * factor[k % n_sites][lane];
}

void NoiseField::tabulate(const NoiseSettings &settings, const NoiseSites &sites)
{
  const auto values = sites.points.empty()
                          ? settings.model->modes(sites.x, sites.length)
                          : settings.model->modes_in_space(sites.points, sites.sides);
  mode_count = values.size();
  Matrix<double> table(site_variance.size(), mode_count);
  for (std::size_t k = 0; k < mode_count; ++k) {
    if (values[k].size() != site_variance.size())
      throw InputError(settings.model->parameter_at_fault(),
                       concat("mode ", k, " has ", values[k].size(), " values for ",
                              site_variance.size(), " points"));
    for (std::size_t site = 0; site < site_variance.size(); ++site) {
      table(site, k) = settings.amplitude * values[k][site];
      site_variance[site] += table(site, k) * table(site, k);
    }
  }
  modes = StripMatrix(table);
}

NoiseBuffers NoiseField::make_buffers() const
{
  // This is repeated for each run, since Linux may drop the unchanged pages of a long-lived host.
  touch_vector_math_pages();
  const std::size_t whole_pairs = mode_count + mode_count % 2;
  return {std::vector<Lanes>(whole_pairs), std::vector<Lanes>(whole_pairs),
          std::vector<Lanes>(site_variance.size())};
}

void NoiseField::make_factor(const FactorLaw &law, NoiseBuffers &buffers) const
{
  const auto &kernels = active_kernels<NoiseKernels>();
  auto &factor = buffers.factor;
  if (base) {
    make_weighted_factor(law, buffers);
  } else if (transform) {
    active_kernels<FourierKernel>().sum_waves(*transform,
                                              law.offset + law.variance_weight * site_variance[0],
                                              law.step, buffers.normals.data(), factor.data());
    // With walls there is a node at the right end, one period on from the left.
    if (factor.size() % 2 != 0)
      factor.back() = factor.front();
  } else {
    kernels.sum_modes(modes, site_variance.data(), law, buffers.normals.data(), factor.data());
  }
  if (law.exponential)
    kernels.exponentiate(factor.size(), factor.data());
}

Matrix<double> NoiseField::factor_covariance(const FactorLaw &law) const
{
  const std::size_t n_sites = site_variance.size();
  Matrix<double> covariance(n_sites, n_sites);
  auto buffers = make_buffers();
  for (std::size_t first = 0; first < mode_count; first += n_lanes) {
    // Unit normals put √Δt bₖ of one mode into each lane.
    std::fill(buffers.normals.begin(), buffers.normals.end(), Lanes{});
    for (std::size_t k = first; k < std::min(first + n_lanes, mode_count); ++k)
      buffers.normals[k][k - first] = 1;
    make_factor({law.step, 0, 0, false}, buffers);
    for (std::size_t i = 0; i < n_sites; ++i)
      for (std::size_t j = 0; j < n_sites; ++j)
        for (std::size_t lane = 0; lane < n_lanes; ++lane)
          covariance(i, j) += buffers.factor[i][lane] * buffers.factor[j][lane];
  }
  if (law.exponential)
    for (double &entry : covariance.entries)
      entry = std::expm1(entry);
  return covariance;
}

} // namespace MicroMacro::internal
