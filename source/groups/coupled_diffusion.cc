#include "groups/coupled_diffusion.h"

#include "algebra/arnoldi.h"

#include <numeric>

namespace MicroMacro::internal {

CoupledDiffusion::CoupledDiffusion(const Setting &setting, IndexRange groups,
                                   const std::function<GroupMatrix(std::size_t)> &matrix_of)
    : setting(setting), groups(groups), matrices(setting.n_groups),
      inverses(setting.n_groups), of_production{groups}
{
  VectorParts minus_one = zeros();
  for (std::size_t g = groups.first; g < groups.end; ++g) {
    auto [rows, removal] = matrix_of(g);
    first_row = rows.first;
    // What a group transfers to itself lessens its removal.
    std::fill(minus_one[g].begin(), minus_one[g].end(), -1.);
    setting.transfers.add_scattering(g, {g, g + 1}, minus_one, removal.data(), true);
    bool is_negative = false;
    for (std::size_t k = 0; k < removal.size(); ++k) {
      rows.entries.push_back({first_row + k, first_row + k, removal[k]});
      is_negative = is_negative || removal[k] < 0;
    }
    matrices[g] = std::make_unique<SparseMatrix>(setting.team, rows, no_settings);
    inverses[g] = std::make_unique<Preconditioner>(*matrices[g], !setting.team.any(is_negative),
                                                   setting.space.is_small(), setting.dimension);
  }
  for (const Transfers::Block &block : setting.transfers.blocks(groups, false)) {
    ranges.push_back({block.groups});
    if (block.groups.size() > 1)
      collapse(ranges.back(), slowest_upscattering(block.groups));
  }
}

VectorParts CoupledDiffusion::zeros() const
{
  VectorParts parts(setting.n_groups);
  std::fill(parts.begin() + groups.first, parts.begin() + groups.end,
            std::vector<double>(setting.space.size()));
  return parts;
}

double CoupledDiffusion::production_of(const VectorParts &densities) const
{
  return setting.team.sum(setting.transfers.production_of(groups, densities));
}

/// Adds what the groups @p from scatter into a @p group, but for that group itself.
void CoupledDiffusion::add_scattering(std::size_t group, IndexRange from,
                                      const VectorParts &densities, double *gains) const
{
  setting.transfers.add_scattering(group, {from.first, group}, densities, gains, true);
  setting.transfers.add_scattering(group, {group + 1, from.end}, densities, gains, true);
}

std::vector<double> CoupledDiffusion::residual(std::size_t group, const VectorParts &gains,
                                               const VectorParts &densities) const
{
  auto rest = gains[group];
  add_scattering(group, groups, densities, rest.data());
  matrices[group]->subtract_product(densities[group].data(), rest.data());
  return rest;
}

VectorParts CoupledDiffusion::with_production(VectorParts gains, double multiplier,
                                              const VectorParts &densities) const
{
  if (multiplier != 0)
    setting.transfers.add_production(groups, groups, multiplier, densities, gains);
  return gains;
}

void CoupledDiffusion::relax(const Collapse &range, const VectorParts &gains,
                             VectorParts &densities) const
{
  for (std::size_t g = range.groups.first; g < range.groups.end; ++g) {
    auto change = residual(g, gains, densities);
    inverses[g]->apply(change.data());
    std::transform(change.begin(), change.end(), densities[g].begin(), densities[g].begin(),
                   std::plus<>());
  }
  correct(range, gains, densities);
}

void CoupledDiffusion::correct(const Collapse &collapse, const VectorParts &gains,
                               VectorParts &densities) const
{
  if (!collapse.inverse)
    return;
  std::vector<double> change(setting.space.size());
  for (std::size_t g = collapse.groups.first; g < collapse.groups.end; ++g) {
    const auto rest = residual(g, gains, densities);
    std::transform(rest.begin(), rest.end(), change.begin(), change.begin(), std::plus<>());
  }
  collapse.inverse->apply(change.data());
  for (std::size_t g = collapse.groups.first; g < collapse.groups.end; ++g)
    for (std::size_t k = 0; k < change.size(); ++k)
      densities[g][k] += collapse.spectrum[g][k] * change[k];
}

/// Sums the equations of the @p target's groups, for densities that have the spectrum of a @p
/// shape.
void CoupledDiffusion::collapse(Collapse &target, VectorParts shape) const
{
  // Where the shape has underflowed, all groups get equal shares.
  constexpr double least_value = 1e-280;
  const auto [first, end] = target.groups;
  std::vector<double> sums(setting.space.size());
  for (std::size_t g = first; g < end; ++g)
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] += shape[g][k] = std::max(std::abs(shape[g][k]), least_value);
  for (std::size_t g = first; g < end; ++g)
    std::transform(shape[g].begin(), shape[g].end(), sums.begin(), shape[g].begin(),
                   std::divides<>());

  VectorParts gains = with_production(zeros(), target.multiplier, shape);
  MatrixRows diagonal{first_row, sums.size(), {}};
  std::fill(sums.begin(), sums.end(), 0.);
  for (std::size_t g = first; g < end; ++g) {
    add_scattering(g, target.groups, shape, sums.data());
    std::transform(sums.begin(), sums.end(), gains[g].begin(), sums.begin(), std::plus<>());
  }
  for (std::size_t k = 0; k < sums.size(); ++k)
    diagonal.entries.push_back({first_row + k, first_row + k, -sums[k]});
  SparseMatrix matrix(setting.team, diagonal, no_settings);
  for (std::size_t g = first; g < end; ++g)
    matrix.add_scaled(*matrices[g], shape[g].data());
  target.inverse =
      std::make_unique<Preconditioner>(matrix, false, setting.space.is_small(), setting.dimension);
  target.spectrum = std::move(shape);
}

/// The error that some passes of Gauss-Seidel leave of a flat one. Each pass carries it upwards by
/// a few groups only, so more groups get more passes.
VectorParts CoupledDiffusion::slowest_upscattering(IndexRange range) const
{
  const std::size_t n_passes = std::clamp<std::size_t>(range.size(), 3, 12);
  const VectorParts no_gains = zeros();
  VectorParts error = no_gains;
  std::fill(error.begin() + range.first, error.begin() + range.end,
            std::vector<double>(setting.space.size(), 1.));
  for (std::size_t pass = 0; pass < n_passes; ++pass)
    relax({range}, no_gains, error);
  return error;
}

/// Takes some steps of the power method from a flat density. Returns the mode with a unit
/// production, or nothing if there is no production.
VectorParts CoupledDiffusion::estimate_mode()
{
  constexpr int least_steps = 3;
  constexpr int most_steps = 30;
  constexpr double settled = 5e-3;
  VectorParts mode = zeros();
  std::fill(mode.begin() + groups.first, mode.begin() + groups.end,
            std::vector<double>(setting.space.size(), 1.));
  double production = production_of(mode);
  eigenvalue = 1;
  for (int step = 0; step < most_steps && production != 0; ++step) {
    scale_parts(mode, 1 / production);
    const VectorParts gains = with_production(zeros(), eigenvalue, mode);
    // The flat density is far from any solution, and would only be in the way.
    if (step == 0)
      mode = zeros();
    for (const Collapse &range : ranges)
      relax(range, gains, mode);
    production = production_of(mode);
    eigenvalue /= std::abs(production);
    if (step + 1 >= least_steps && std::abs(production - 1) < settled)
      break;
  }
  if (production == 0 || !std::isfinite(production))
    return {};
  scale_parts(mode, 1 / production);
  return mode;
}

void CoupledDiffusion::include_production()
{
  VectorParts mode = estimate_mode();
  if (mode.empty())
    return;
  of_production.multiplier = std::min(1., eigenvalue / distance_from_critical);
  collapse(of_production, std::move(mode));
}

bool CoupledDiffusion::shift_to_mode()
{
  constexpr int most_shifts = 6;
  constexpr double tolerance_of_mode = 0.02;
  VectorParts mode = estimate_mode();
  for (int shift = 0; shift < most_shifts && !mode.empty(); ++shift) {
    const double multiplier = of_production.multiplier = eigenvalue / distance_from_critical;
    collapse(of_production, mode);
    mode = response = solve(with_production(zeros(), 1, mode), tolerance_of_mode);
    const double gap = 1 / production_of(response);
    scale_parts(mode, gap);
    const double expected_gap =
        std::exchange(eigenvalue, std::max(multiplier + gap, multiplier / 2)) - multiplier;
    if (gap > expected_gap / 2 && gap < 2 * expected_gap)
      break;
  }
  return !mode.empty();
}

void CoupledDiffusion::shift_to(double multiplier)
{
  of_production.multiplier = std::min(multiplier, eigenvalue / distance_from_critical);
  collapse(of_production, response);
}

VectorParts CoupledDiffusion::solve(const VectorParts &gains, double tolerance) const
{
  constexpr std::size_t depth = 15;
  constexpr int most_passes = 40;
  const double multiplier = of_production.multiplier;
  // One group needs no second pass if its inverse is exact.
  const bool is_direct = groups.size() == 1 && setting.space.is_small();
  AndersonMixing mixing(setting.team, groups, depth);
  VectorParts densities = zeros();
  for (int pass = 0; pass < most_passes; ++pass) {
    const VectorParts before = densities;
    const VectorParts lagged = with_production(gains, multiplier, densities);
    for (const Collapse &range : ranges)
      relax(range, lagged, densities);
    if (of_production.inverse)
      correct(of_production, with_production(gains, multiplier, densities), densities);
    if (is_direct || !(mixing.mix(before, densities) > tolerance))
      break;
  }
  return densities;
}

} // namespace MicroMacro::internal
