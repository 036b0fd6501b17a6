#include "slab/data/mesh_warnings.h"

#include "base/text.h"
#include "noise/fourier/fourier_noise.h"
#include "problem/parameters.h"

#include <micromacro/base/error.h>

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {
namespace {

/// A smaller jump at the periodic end, relative to the largest value, is not worth a warning.
constexpr double negligible_jump = 1e-4;

/// Whether @p f differs at the two ends of a periodic grid. With @p allow_layers, a jump between
/// two constant values is an interface of materials, and does not count.
bool jumps_at_ends(const std::function<double(double)> &f, const SlabGrid &grid, bool allow_layers)
{
  try {
    const double left = grid.vertices.front();
    const double right = grid.vertices.back();
    // The values are taken just inside the mesh, where a condition such as x < 1 still holds.
    const double inside = 1e-10 * (right - left);
    const double at_left = f(left + inside);
    const double at_right = f(right - inside);
    double largest = std::max(std::abs(at_left), std::abs(at_right));
    for (std::size_t q = 0; q < grid.points.size(); q += 1 + grid.points.size() / 200)
      largest = std::max(largest, std::abs(f(grid.points[q])));
    const double near = grid.smallest_cell / 2;
    if (allow_layers && at_left == f(left + near) && at_right == f(right - near))
      return false;
    return std::abs(at_left - at_right) > negligible_jump * largest;
  } catch (const InputError &) {
    // The scheme does not use these places, so a value that is not finite there is no error.
    return false;
  }
}

std::vector<std::string> data_not_periodic(const SlabEquation<double> &equation)
{
  const Model &model = equation.problem.model;
  const double end = end_time(equation.problem);
  std::vector<std::string> keys;
  const auto inspect = [&](const std::string &key, const Coefficient &data, bool allow_layers) {
    for (const double v : {equation.velocities.v.front(), equation.velocities.v.back()})
      for (const double t : {0., end / M_PI})
        if (jumps_at_ends([&](double x) { return data(x, v, key == "Source" ? t : 0); },
                          equation.grid, allow_layers)) {
          keys.push_back("Model/" + key);
          return;
        }
  };
  inspect("Scattering", model.scattering, true);
  inspect("Absorption", model.absorption, true);
  inspect("Source", model.source, true);
  inspect("Initial condition", model.initial_condition, false);
  return keys;
}

/// Whether the noise differs at the two ends: the variance of its jump is compared with its own
/// variance.
bool noise_jumps_at_ends(const SlabEquation<double> &equation)
{
  const SlabGrid &grid = equation.grid;
  const NoiseSettings &noise = equation.problem.noise;
  double variance = 0;
  try {
    for (const auto &mode : noise.model->modes({grid.vertices.front(), grid.vertices.back()},
                                               grid.vertices.back() - grid.vertices.front()))
      variance += std::pow(noise.amplitude * (mode.at(0) - mode.at(1)), 2);
  } catch (const InputError &) {
    return true;
  }
  return variance > negligible_jump * negligible_jump * equation.noise.largest_variance();
}

/// The share of the variance c that is in waves shorter than two node spacings of the largest cell.
double unresolved_share(const FourierNoise &noise, const SlabGrid &grid)
{
  const double wavenumber =
      std::abs(noise.wavenumber(grid.vertices.back() - grid.vertices.front()));
  const double highest = M_PI * static_cast<double>(grid.degree) / (grid.largest_cell * wavenumber);
  if (!(highest < static_cast<double>(noise.spectrum.size())))
    return 0;
  return noise.variance_from(static_cast<std::size_t>(highest + 1e-6) + 1) / noise.variance_from(0);
}

/// The share of the variance c at the points that interpolation from the nodes misses. That is a
/// quarter for a wave of three node spacings, which is still resolved, so it is divided by 5 to
/// compare with the share for Fourier noise.
double unresolved_share(const StripMatrix<double> &table, const SlabGrid &grid)
{
  const auto modes = table.unpacked();
  double missed = 0;
  double total = 0;
  // The last cell of a periodic mesh would count a jump at the ends, which has its own warning.
  for (std::size_t q = 0; q + (grid.periodic ? grid.degree : 0) < grid.points.size(); ++q)
    for (std::size_t k = 0; k < modes.columns; ++k) {
      double difference = modes(site_of_point(q), k);
      total += difference * difference;
      for (std::size_t i = 0; i <= grid.degree; ++i)
        difference -=
            grid.values(q % grid.degree, i) * modes(site_of_node(grid.node(q / grid.degree, i)), k);
      missed += difference * difference;
    }
  return total == 0 ? 0 : missed / total / 5;
}

} // namespace

std::vector<std::string> mesh_warnings(const SlabEquation<double> &equation)
{
  const SlabGrid &grid = equation.grid;
  const NoiseModel &model = *equation.problem.noise.model;
  const auto *fourier = dynamic_cast<const FourierNoise *>(&model);
  const bool has_noise = !equation.noise.is_zero();
  std::vector<std::string> warnings;
  if (!equation.kernel_warning.empty())
    warnings.push_back(equation.kernel_warning);
  if (const auto keys = equation.features().incomplete(); !keys.empty())
    warnings.push_back(join(keys, ", ") + ": there are too many jumps or peaks to find them all, "
                                          "so some may be missed; average the data");
  if (const auto &sigma = equation.medium.scattering;
      equation.layout.n_velocities % 2 != 0 && std::count(sigma.begin(), sigma.end(), 0.) > 0)
    warnings.emplace_back("Velocity/Points: an odd number has v = 0, which nothing reaches where "
                          "Model/Scattering is 0; use an even one");

  if (grid.periodic) {
    auto keys = data_not_periodic(equation);
    if (has_noise && noise_jumps_at_ends(equation))
      keys.push_back(fourier != nullptr ? "Noise/Fourier/Base wavenumber"
                                        : model.parameter_at_fault());
    if (!keys.empty())
      warnings.push_back(join(keys, ", ") +
                         ": not periodic on this periodic mesh, so there is a jump where its ends "
                         "meet; make the values at the ends equal, or use walls");
  }

  constexpr double tolerated_share = 0.01;
  if (has_noise && fourier != nullptr) {
    if (const double share = unresolved_share(*fourier, grid); share > tolerated_share)
      warnings.push_back(concat("Noise/Fourier/Highest mode: the mesh cannot resolve modes that "
                                "carry ",
                                std::round(100 * share),
                                " % of the variance; lower it, or raise Mesh/Cells"));
  } else if (has_noise && unresolved_share(equation.noise.mode_table(), grid) > tolerated_share) {
    warnings.push_back(model.parameter_at_fault() + ": the mesh cannot resolve the modes of the "
                                                    "noise; smooth them, or raise Mesh/Cells");
  }
  return warnings;
}

} // namespace MicroMacro::internal
