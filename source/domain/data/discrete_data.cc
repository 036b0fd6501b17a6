#include "domain/data/discrete_data.h"

#include "base/text.h"
#include "mesh/cells/cell_shape.h"

#include <algorithm>
#include <iomanip>

namespace MicroMacro::internal {

DiscreteData::DiscreteData(Sites on_sites, const Directions &directions, Coefficient given,
                           std::string key, DataRule rule, const Span &times)
    : datum(std::move(given)), sites(std::make_shared<Sites>(std::move(on_sites))),
      directions(&directions), tolerance_at_jumps(rule.tolerance_at_jumps), key(std::move(key))
{
  const Formula &formula = Formula::of(datum);
  const Communicator &team = sites->grid.team;
  if (!sites->is_on_walls)
    formula.require_cover(axis_x, sites->grid.extent[0]);
  formula.require_cover(axis_t, times);
  if (rule.is_sampled && !sites->is_on_walls)
    old_sampler.emplace(sites->grid, datum, this->key, times);
  if (rule.is_sampled || formula.is_opaque())
    return;

  n_all_sites = team.sum(sites->n_sites());
  bool are_resolved = true;
  for (SeparatedTerm &factors : separated_terms(formula))
    are_resolved =
        is_resolved(terms.emplace_back(Term{std::move(factors)}), times.low) && are_resolved;
  if (!team.any(!are_resolved))
    terms.clear();
  // The factors do not tell if a table lacks a row, as the whole formula does.
  std::vector<double> values(datum.depends_on_velocity() ? directions.size() : 1);
  const bool has_ids = (formula.axes() & (bit(axis_material) | bit(axis_boundary))) != 0;
  for (std::size_t patch = 0; patch < sites->size() && !terms.empty() && has_ids; ++patch)
    sample(patch * sites->per_patch, times.low, values);
}

/// Whether the samples of a @p term will do at all times.
bool DiscreteData::is_resolved(Term &term, double time) const
{
  const auto &[of_place, of_direction, of_time] = term.factors;
  const PlaceFactor &factor = term.of_place.emplace(of_place, *sites, time, tolerance_at_jumps);
  relative_error = std::max(relative_error, factor.relative_error);
  if (!factor.is_sampled || ((of_place.axes() | of_direction.axes()) & bit(axis_t)) != 0)
    return false;
  const bool differs_by_site = sites->is_on_walls || (of_direction.axes() & ~velocity_axes) != 0;
  for (std::size_t site = 0;
       site < (differs_by_site ? sites->n_sites() : 1) && of_direction.axes() != 0; ++site) {
    const auto &values = in_directions(term, site, time);
    for (std::size_t j = 0; j < values.size(); ++j)
      if (values[j] != term.of_direction->samples[j] &&
          !(sites->is_on_walls && dot(directions->v[j], term.normal) >= 0))
        return false;
  }
  return true;
}

const std::vector<double> &DiscreteData::in_directions(Term &term, std::size_t site,
                                                       double time) const
{
  const Formula &formula = term.factors.of_direction;
  Arguments arguments{};
  if ((formula.axes() & ~velocity_axes) != 0) {
    arguments = as_arguments(sites->place_of(site));
    arguments[axis_t] = time;
    for (unsigned axis = 0; axis < n_axes; ++axis)
      arguments[axis] = (formula.axes() & bit(axis)) != 0 ? arguments[axis] : 0;
  }
  if (!term.of_direction || arguments != term.arguments) {
    const double n_factors =
        (formula.axes() & position_axes & ~bit(axis_material)) != 0 ? n_all_sites : 1;
    term.of_direction = std::make_shared<DirectionFactor>(formula, *directions,
                                                          term.arguments = arguments, n_factors);
    relative_error = std::max(relative_error, term.of_direction->relative_error);
    term.by_direction.clear();
  }
  // The normals of a plane wall differ by rounding.
  constexpr double same_normal = 1e-12;
  const Position normal = sites->is_on_walls ? sites->normal(site) : Position{};
  if (term.by_direction.empty() || length_of(normal - term.normal) > same_normal)
    term.by_direction = sites->is_on_walls
                            ? term.of_direction->with_its_current(term.normal = normal)
                            : term.of_direction->with_its_average();
  return term.by_direction;
}

void DiscreteData::sample(std::size_t site, double time, std::vector<double> &values) const
{
  PhasePoint place = sites->place_of(site);
  place.t = time;
  const bool is_directed_inflow = sites->is_on_walls && datum.depends_on_velocity();
  const Position normal = is_directed_inflow ? sites->normal(site) : Position{};
  for (std::size_t j = 0; j < values.size(); ++j) {
    place.v = directions->v[j];
    // An inflow need not be defined for the directions that leave.
    values[j] = is_directed_inflow && dot(place.v, normal) >= 0 ? 0
                : old_sampler ? (*old_sampler)(site, place.v, time)
                              : datum.at(place);
    if (!std::isfinite(values[j]))
      throw InputError(key,
                       concat(sites->is_on_walls ? "the inflow" : "the value", " is not finite at ",
                              position_text(place.x, sites->grid.dimension), ", t = ", time));
  }
}

void DiscreteData::evaluate(double time, const Visitor &visit) const
{
  std::vector<double> strengths;
  for (Term &term : terms) {
    Arguments now{};
    now[axis_t] = time;
    strengths.push_back(term.factors.of_time.evaluate(now));
    if ((term.factors.of_place.axes() & bit(axis_t)) != 0)
      term.of_place.emplace(term.factors.of_place, *sites, time, tolerance_at_jumps);
  }
  std::vector<double> values(datum.depends_on_velocity() ? directions->size() : 1);
  const auto is_finite = [](double value) { return std::isfinite(value); };
  for (std::size_t site = 0; site < sites->n_sites(); ++site) {
    std::fill(values.begin(), values.end(), 0.);
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const double at_place = terms[k].of_place->values[site];
      if (at_place == 0 || strengths[k] == 0)
        continue;
      const double *shares = terms[k].factors.of_direction.axes() != 0
                                 ? in_directions(terms[k], site, time).data()
                                 : nullptr;
      for (std::size_t j = 0; j < values.size(); ++j)
        if (shares == nullptr || shares[j] != 0)
          values[j] += at_place * strengths[k] * (shares != nullptr ? shares[j] : 1);
    }
    if (terms.empty() || !std::all_of(values.begin(), values.end(), is_finite))
      sample(site, time, values);
    visit(site, values.data());
  }
}

std::vector<double> DiscreteData::isotropic_values(double time) const
{
  std::vector<double> all(sites->n_sites());
  evaluate(time, [&](std::size_t site, const double *value) { all[site] = *value; });
  return all;
}

std::optional<std::string> DiscreteData::warning() const
{
  constexpr double least_warned_error = 1e-3;
  const double error = sites->grid.team.maximum(relative_error);
  if (!(error > least_warned_error))
    return std::nullopt;
  return concat(
      key,
      ": it has too many or too fine features to be integrated, and its strength may be off by ",
      error < 1 ? concat(std::setprecision(2), 100 * error, " %") : "any amount", "; smooth it");
}

} // namespace MicroMacro::internal
