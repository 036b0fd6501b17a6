#include "groups/modes.h"

#include "algebra/arnoldi.h"
#include "base/text.h"
#include "groups/dominant_mode.h"

#include <numeric>

namespace MicroMacro::internal {
namespace {

constexpr const char *no_lasting_mode =
    "a small body may have no mode that outlasts its slowest particles";

} // namespace

void refuse_lack_of_fission()
{
  throw InputError(materials_key, "no fissile material lies on the mesh where the particles of "
                                  "fission can reach it, so there is no k");
}

ModeSolver::ModeSolver(GroupSystem &system, const GroupViews &state, GroupConditions conditions,
                       double production_scale, bool is_adjoint)
    : system(system), state(state), task{std::move(conditions),
                                         StageTask::Kind::eigenvalue,
                                         HUGE_VAL,
                                         1,
                                         production_scale,
                                         is_adjoint}
{
}

void ModeSolver::solve(double alpha, double tolerance)
{
  // The last mode is a good guess, but its multiplier 1 only if that was nearly right.
  constexpr double near_critical = 0.2;
  if (!(std::abs(multiplier - 1) < near_critical))
    iterates.clear();
  task.conditions.alpha = alpha;
  rounds.reset();
  matrices.reset();
  matrices = std::make_unique<GroupMatrices>(system, task);
  work.assign(matrices->work_size(), 0.);
  rounds = std::make_unique<GroupRounds>(*matrices, state, StartTime::without_loads(), work.data());
  multiplier = find_dominant_mode(*rounds, tolerance, iterates);
  if (!std::isnan(multiplier))
    require_positive_mode();
}

void ModeSolver::require_positive_mode() const
{
  // A coarse mesh undershoots by less than this share, and any higher mode has more.
  constexpr double most_negative_share = 0.1;
  const auto masses = system.mesh->on_sites(std::vector<double>(system.sites().n_points(), 1.));
  std::array<double, 2> sums{};
  for (const auto &iterate : iterates)
    for (std::size_t site = 0; site < masses.size(); ++site)
      sums[iterate[site] < 0 ? 0 : 1] += masses[site] * std::abs(iterate[site]);
  system.team().sum(sums.data(), sums.size());
  if (sums[0] > most_negative_share * sums[1])
    throw RunError(
        concat("the dominant mode changes sign; refine the mesh, or raise "
               "Velocity/Points",
               task.conditions.alpha < 0 ? ", but " + std::string(no_lasting_mode) : ""));
}

double ModeSolver::find_k(double tolerance)
{
  solve(0, tolerance);
  return std::isnan(multiplier) ? 0 : 1 / multiplier;
}

ModeSolver::Balance ModeSolver::balance() const
{
  const Mixture &mixture = *task.conditions.mixture;
  std::vector<double> weights(system.sites().n_sites());
  for (const auto &iterate : iterates)
    std::transform(weights.begin(), weights.end(), iterate.begin(), weights.begin(), std::plus<>());
  Balance sums;
  for (std::size_t g = 0; g < iterates.size(); ++g) {
    std::vector<double> weighted(weights.size());
    std::transform(weights.begin(), weights.end(), iterates[g].begin(), weighted.begin(),
                   std::multiplies<>());
    const auto slowness = system.mesh->on_sites(mixture.slowness(g));
    sums.population += std::inner_product(slowness.begin(), slowness.end(), weighted.begin(), 0.);
    if (const auto &own = matrices->transfers.self_production; !own.empty())
      sums.self_production += own[g].dot(weighted.data());
  }
  for (const Mixture::Part &part : mixture.parts)
    for (const Production &term : part.table->productions) {
      double sum = 0;
      part.on_sites.for_each_sum(term.cross_section, {0, iterates.size()}, iterates, 0,
                                 [&](std::size_t first, std::size_t count, const double *values) {
                                   sum += std::inner_product(values, values + count,
                                                             &weights[first], 0.);
                                 });
      if (sum = system.team().sum(sum); sum > 0)
        sums.productions.emplace_back(&term, task.production_scale * sum);
    }
  sums.population = system.team().sum(sums.population);
  sums.self_production = system.team().sum(sums.self_production);
  return sums;
}

double ModeSolver::Balance::lowest_alpha() const
{
  double lowest = -HUGE_VAL;
  for (const auto &term : productions)
    lowest = std::max(lowest, -term.first->decay_rate);
  return lowest;
}

/// This is the inhour equation. Its excess falls with α, so bisection finds its root.
double ModeSolver::Balance::root(double alpha, double multiplier) const
{
  const auto production_at = [&](double rate) {
    double sum = self_production;
    for (const auto &[term, amount] : productions)
      sum += term->share_at(rate) * amount;
    return sum;
  };
  const double loss = multiplier * production_at(alpha);
  const double of_prompt_particles = alpha + (production_at(alpha) - loss) / population;
  Span span = {std::max(std::min(alpha, of_prompt_particles), lowest_alpha()),
               std::max(alpha, of_prompt_particles)};
  constexpr int n_halvings = 120;
  for (int k = 0; k < n_halvings; ++k) {
    const double middle = span.low + span.width() / 2;
    (production_at(middle) - loss > (middle - alpha) * population ? span.low : span.high) = middle;
  }
  return span.high;
}

/// A small share of the least rate of collisions. Without fission, the search begins there.
double ModeSolver::first_decay_rate() const
{
  constexpr double share = 1e-6;
  double least = HUGE_VAL;
  for (const Mixture::Part &part : task.conditions.mixture->parts)
    for (std::size_t g = 0; g < system.n_groups(); ++g)
      if (const double sigma = part.table->within[0][g]; sigma > 0)
        least = std::min(least, sigma / part.table->slowness[g]);
  return std::isfinite(least) ? share * least : 0;
}

/// Each step goes to the root of the balance, corrected by the secant through the last two. The
/// signs of all steps so far bracket the answer.
double ModeSolver::find_alpha(double tolerance, double accuracy, bool only_growth)
{
  constexpr int most_steps = 60;
  constexpr Span secant_factors = {0.2, 5};
  double alpha = 0;
  solve(alpha, tolerance);
  if (only_growth && !(multiplier < 1 - tolerance))
    return 0;
  if (std::isnan(multiplier))
    solve(alpha = -first_decay_rate(), tolerance);
  if (std::isnan(multiplier))
    throw InputError("Time/Eigenvalue",
                     "nothing scatters or is produced, so no mode has a rate alpha");
  Span bracket = {-HUGE_VAL, HUGE_VAL};
  double last_alpha = NAN;
  double last_step = NAN;
  for (int count = 0; count < most_steps; ++count) {
    const Balance rates = balance();
    const double step = rates.root(alpha, multiplier) - alpha;
    (multiplier < 1 ? bracket.low : bracket.high) = alpha;
    bracket.low = std::max(bracket.low, rates.lowest_alpha());
    const double factor = (alpha - last_alpha) / (last_step - step);
    double next =
        alpha +
        step * (factor > 0 ? std::clamp(factor, secant_factors.low, secant_factors.high) : 1);
    if (std::abs(multiplier - 1) <= 2 * tolerance ||
        (count > 0 && std::abs(next - alpha) <= accuracy * std::abs(alpha)))
      return next;
    for (const double other : {alpha + step, bracket.low + bracket.width() / 2})
      next = next > bracket.low && next < bracket.high ? next : other;
    last_alpha = std::exchange(alpha, next);
    last_step = step;
    solve(alpha, tolerance);
  }
  throw RunError(
      concat("the search for alpha does not settle near ", alpha, "; ", no_lasting_mode));
}

void ModeSolver::keep()
{
  const IndexRange all = {0, system.n_groups()};
  const Mixture &mixture = *task.conditions.mixture;
  double size = system.team().sum(
      Transfers(mixture, system.sites(), 0, 1, task.is_adjoint).production_of(all, iterates));
  if (size == 0) {
    const auto masses = system.mesh->on_sites(std::vector<double>(system.sites().n_points(), 1.));
    for (const auto &iterate : iterates)
      size = std::inner_product(masses.begin(), masses.end(), iterate.begin(), size);
    size = system.team().sum(size);
  }
  scale_parts(iterates, 1 / size);
  rounds->keep_mode(multiplier, iterates);
  system.precursors.solve(mixture, iterates, 0, multiplier, state.precursors);
}

} // namespace MicroMacro::internal
