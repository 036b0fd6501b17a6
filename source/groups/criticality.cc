#include "groups/criticality.h"

#include "base/text.h"
#include "groups/modes.h"

#include <iomanip>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The least and the greatest share of its collisions by which a group of a @p block loses
/// particles from it, in any material that is there.
Span losses_of(const GroupSystem &system, const Mixture &mixture, IndexRange block)
{
  Span losses;
  for (const Mixture::Part &part : mixture.parts) {
    const MaterialTable &table = *part.table;
    auto lost = table.removal;
    for (std::size_t to = block.first; to < block.end; ++to)
      for (auto [from, end] = table.transfers[0][to].within(block); from < end; ++from)
        lost[from] -= table.transfers[0][to][from];
    for (std::size_t g = block.first; g < block.end && !part.factor.is_zero(); ++g)
      if (const double total = table.removal[g] + table.within[0][g]; total > 0)
        losses = {std::min(losses.low, lost[g] / total), std::max(losses.high, lost[g] / total)};
  }
  return {system.team().minimum(losses.low), system.team().maximum(losses.high)};
}

/// Whether the steady solution for a source in all groups is negative, without any fission.
bool multiplies_without_fission(GroupSystem &system, const GroupConditions &conditions)
{
  // The scheme is not positive, so a coarse mesh may undershoot by this share.
  constexpr double undershoot = 0.05;
  constexpr double tolerance = 1e-3;
  const GroupMatrices matrices(system, {conditions, StageTask::Kind::sources, HUGE_VAL, 1, 0});
  const GroupViews no_state(system.layout, nullptr, nullptr);
  std::vector<double> work(matrices.work_size());
  GroupRounds rounds(matrices, no_state, StartTime::without_loads(), work.data());
  const auto masses = system.mesh->on_sites(std::vector<double>(system.sites().n_points(), 1.));
  VectorParts iterates = rounds.no_particles();
  rounds.solve({system.n_groups(), masses}, tolerance, false, iterates);
  Span seen;
  for (const auto &iterate : iterates)
    for (std::size_t site = 0; site < masses.size(); ++site)
      seen = {std::isfinite(iterate[site]) ? std::min(seen.low, iterate[site]) : -HUGE_VAL,
              std::max(seen.high, iterate[site])};
  return system.team().minimum(seen.low) < -undershoot * system.team().maximum(seen.high);
}

} // namespace

void require_losses(GroupSystem &system, const GroupConditions &conditions, const std::string &key)
{
  constexpr double rounding = 1e-13;
  const Transfers transfers(*conditions.mixture, system.sites(), 0, 0, false);
  bool may_multiply = conditions.has_drift && !system.noise.is_zero();
  for (const Transfers::Block &block : transfers.blocks({0, system.n_groups()}, false)) {
    const Span losses = losses_of(system, *conditions.mixture, block.groups);
    if (!system.sites().leaks && std::max(losses.high, -losses.low) <= rounding)
      throw InputError(key,
                       concat("particles pile up without end: the mesh is closed, and nothing is "
                              "absorbed in group ",
                              system.composition.groups[block.groups.first] + 1,
                              block.groups.size() > 1 ? " and those that it scatters to" : ""));
    may_multiply = may_multiply || losses.low < -rounding;
  }
  if (may_multiply && multiplies_without_fission(system, conditions))
    throw InputError(key, "particles multiply even without fission, since scattering or the noise "
                          "gives more than are lost");
}

void require_subcritical(GroupSystem &system, const GroupConditions &conditions,
                         const std::string &key)
{
  // A rough k decides, unless it comes this near to 1.
  constexpr double rough = 1e-3;
  constexpr double near = 0.02;
  require_losses(system, conditions, key);
  if (!system.composition.has_fission())
    return;
  const GroupViews no_state(system.layout, nullptr, nullptr);
  const SolveCounts counts = system.counts;
  double k = ModeSolver(system, no_state, conditions).find_k(rough);
  if (k > 1 - near)
    k = ModeSolver(system, no_state, conditions).find_k(system.tolerance);
  system.counts = counts;
  if (k >= 1 - system.tolerance)
    throw InputError(
        key, concat("there is no steady state, since the medium is not subcritical: k = ",
                    std::setprecision(7), k, "; use Time/Eigenvalue = k, or follow it in time"));
}

double growth_rate_at(GroupSystem &system, const std::vector<double> &times,
                      double production_scale)
{
  // A reactivity below this tolerance takes hours to show, and α only bounds the steps.
  constexpr double tolerance = 1e-6;
  constexpr double accuracy = 0.1;
  const GroupViews no_state(system.layout, nullptr, nullptr);
  const SolveCounts counts = system.counts;
  double rate = 0;
  std::shared_ptr<const Mixture> last;
  for (const double time : times) {
    const auto mixture = system.mixture_at(time);
    if (std::exchange(last, mixture) == mixture)
      continue;
    // Without fission, no group grows faster than its surplus of scattering lets it.
    double of_scattering = 0;
    for (std::size_t g = 0; g < system.n_groups(); ++g) {
      const auto slowness = mixture->slowness(g);
      const auto surplus = mixture->at_points([&](const MaterialTable &table) {
        const Band &own = table.transfers[0][g];
        return (own.within({g, g + 1}).size() > 0 ? own[g] : 0) - table.removal[g];
      });
      for (std::size_t point = 0; point < surplus.size(); ++point)
        of_scattering = std::max(of_scattering, surplus[point] / slowness[point]);
    }
    rate = std::max(rate, of_scattering = system.team().maximum(of_scattering));
    if (system.composition.has_fission() && of_scattering == 0)
      rate = std::max(rate, ModeSolver(system, no_state, {mixture, false}, production_scale)
                                .find_alpha(tolerance, accuracy, true));
  }
  system.counts = counts;
  return rate;
}

} // namespace MicroMacro::internal
