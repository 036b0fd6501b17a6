#include "domain/rays/domain_sources.h"

#include "domain/domain_directions.h"
#include "problem/parameters.h"
#include "problem/point_sources.h"

#include <algorithm>

namespace MicroMacro::internal {

DomainSources::DomainSources(const DomainMedium &medium, const Problem &problem, DataRule rule)
    : collided(medium.grid, medium.directions, medium.plan,
               ray_order_of(problem, medium.grid.dimension) ? LoadData()
                                                            : data_of_model(problem, medium.grid),
               {0, end_time(problem)}, rule),
      medium(medium), rule(rule)
{
  if (const auto order = ray_order_of(problem, medium.grid.dimension)) {
    const Directions directions = directions_on(medium.grid, problem.velocity.quadrature, *order);
    LoadData data = data_of_model(problem, medium.grid);
    if (problem.time.steady && !data.point_sources.empty())
      of_steady_points =
          &add_family(directions, problem, {0., {}, std::exchange(data.point_sources, {})});
    of_model_rays = &add_family(directions, problem, data);
  }
  if (has_current(problem.beam))
    add_family(directions_of_beam(medium.grid, problem.beam), problem, {0., {}, {}, problem.beam});
  merge_timed_data();
}

RayFamily &DomainSources::add_family(Directions directions, const Problem &problem, LoadData data)
{
  auto family = std::make_unique<RayFamily>(medium, std::move(directions), problem.time.steady);
  family->set_data(std::move(data), {0, end_time(problem)}, rule);
  family->first_value = n_values();
  return *families.emplace_back(std::move(family));
}

/// A null @p family stands for the collided particles.
void DomainSources::replace_data(RayFamily *family, LoadData data, const Span &times)
{
  if (family != nullptr)
    family->set_data(std::move(data), times, rule);
  else
    collided =
        DomainLoads(medium.grid, medium.directions, medium.plan, std::move(data), times, rule);
}

void DomainSources::set_source(const Coefficient &source, double now)
{
  LoadData data = of_model().data();
  data.source = source;
  replace_data(of_model_rays, data, {now, now});
  merge_timed_data();
}

void DomainSources::search_data(const Span &window, bool is_thorough)
{
  const auto search = [&](RayFamily *family, DomainLoads &loads) {
    if (is_thorough && loads.depend_on_time())
      replace_data(family, loads.data(), window);
    else
      loads.search_data(window);
  };
  search(nullptr, collided);
  for (const auto &family : families)
    search(family.get(), *family->loads);
  merge_timed_data();
}

void DomainSources::merge_timed_data()
{
  Features features;
  for (const DomainLoads *loads : all_loads())
    features.merge(loads->timed_data().features());
  timed = families.empty() ? collided.timed_data() : TimedData(features, {}, {});
}

std::vector<const DomainLoads *> DomainSources::all_loads() const
{
  std::vector<const DomainLoads *> all = {&collided};
  for (const auto &family : families)
    all.push_back(&*family->loads);
  return all;
}

std::size_t DomainSources::n_values() const
{
  std::size_t count = medium.plan.layout.size();
  for (const auto &family : families)
    count += family->values_per_point() * medium.grid.n_points();
  return count;
}

bool DomainSources::depend_on_time() const
{
  const auto all = all_loads();
  return std::any_of(all.begin(), all.end(), std::mem_fn(&DomainLoads::depend_on_time));
}

double DomainSources::largest_inflow(double time) const
{
  double largest = 0;
  for (const DomainLoads *loads : all_loads())
    largest = std::max(largest, loads->largest_inflow(time));
  return largest;
}

std::vector<std::string> DomainSources::warnings() const
{
  std::vector<std::string> all;
  for (const DomainLoads *loads : all_loads())
    for (const std::string &warning : loads->warnings())
      all.push_back(warning);
  return all;
}

} // namespace MicroMacro::internal
