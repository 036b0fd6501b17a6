#include "domain/data/place_factor.h"

#include "domain/data/point_sampler.h"
#include "expression/cubature/cubature.h"

namespace MicroMacro::internal {

namespace {

/// A patch is not resolved if its samples miss its mean by this share of the largest mean of any.
constexpr double unresolved_share = 0.1;

struct SampledPatch {
  double volume = 0;
  /// The integral less that of the samples.
  double miss = 0;
  /// The integral of the samples' absolute values.
  double size = 0;
};

} // namespace

PlaceFactor::PlaceFactor(const Formula &formula, const Sites &sites, double time,
                         double tolerance_at_jumps)
    : values(sites.n_sites())
{
  for (std::size_t site = 0; site < values.size(); ++site) {
    PhasePoint place = sites.place_of(site);
    place.t = time;
    values[site] = formula.evaluate(as_arguments(place));
  }
  if ((formula.axes() & position_axes & ~bit(axis_material)) == 0)
    return;

  const Communicator &team = sites.grid.team;
  // A feature that moves is integrated at each stage, so it gets the tolerance of many. In a
  // volume, the cost goes as one over the tolerance, and would otherwise be ten times that of the
  // sweeps.
  const double n_stages = sites.dimension == 3 ? 1e4 : 1e2;
  const double tolerance = tolerance_of_each((formula.axes() & bit(axis_t)) != 0 ? n_stages : 1);
  const bool jumps_in_volume =
      sites.dimension == 3 &&
      formula.range(box_of(sites.grid, {time, time}, *sites.grid.all_materials.begin())).stepwise !=
          0;
  const Cubature cubature(formula, sites, time,
                          std::max(tolerance, jumps_in_volume ? tolerance_at_jumps : 0), team);
  relative_error = cubature.relative_error;
  std::vector<SampledPatch> sampled(sites.size());
  double whole_miss = 0;
  double largest_mean = 0;
  for (std::size_t patch = 0; patch < sites.size(); ++patch) {
    SampledPatch &own = sampled[patch];
    own.miss = cubature.of_patches[patch].value;
    for (std::size_t site = patch * sites.per_patch; site < (patch + 1) * sites.per_patch; ++site) {
      const double weight = sites.weight(site);
      own = {own.volume + weight, own.miss - weight * values[site],
             own.size + weight * std::abs(values[site])};
    }
    whole_miss += own.miss;
    largest_mean = std::max(largest_mean, cubature.of_patches[patch].size / own.volume);
  }
  largest_mean = team.maximum(largest_mean);
  const auto is_unresolved = [&](std::size_t patch) {
    return cubature.of_patches[patch].has_jump ||
           std::abs(sampled[patch].miss) > unresolved_share * largest_mean * sampled[patch].volume;
  };
  // At degree 1, the samples of a resolved source err as the lumped absorption does. Correcting
  // them alone would double or triple the error of ρ.
  bool may_correct = sites.grid.degree > 1;
  for (std::size_t patch = 0; patch < sites.size(); ++patch)
    may_correct = may_correct || is_unresolved(patch);
  may_correct = team.any(may_correct);
  // The misses of a wave cancel, and its samples then have a higher order than any correction.
  const bool corrects_all =
      may_correct && std::abs(team.sum(whole_miss)) > sampling_tolerance * cubature.size;

  for (std::size_t patch = 0; patch < sites.size(); ++patch) {
    const auto [volume, miss, size] = sampled[patch];
    double *own = &values[patch * sites.per_patch];
    if (is_unresolved(patch) || (corrects_all && std::abs(miss) > size / 2)) {
      std::fill_n(own, sites.per_patch, 0.);
      cubature.for_each_part(patch, [&](const Position &unit, double part) {
        sites.add_moments(patch, unit, part, own);
      });
      sites.divide_by_masses(patch, own);
      is_sampled = false;
    } else if (corrects_all && size > 0) {
      for (std::size_t i = 0; i < sites.per_patch; ++i)
        own[i] += miss / size * std::abs(own[i]);
      is_sampled = false;
    }
  }
  is_sampled = !team.any(!is_sampled);
}

} // namespace MicroMacro::internal
