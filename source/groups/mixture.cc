#include "groups/mixture.h"
#include "mesh/cells/cell_shape.h"

#include "base/text.h"

#include <iomanip>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// The kernel with the eigenvalues χₗ − 1. A library's series may be negative at some angles, which
/// legendre_kernel() would doubt.
class KernelOfGroup : public KernelByEigenvalues {
public:
  explicit KernelOfGroup(std::vector<double> moments) : moments(std::move(moments)) {}

  double eigenvalue(unsigned degree) const override
  {
    return (degree <= moments.size() ? moments[degree - 1] : 0) - 1;
  }

private:
  std::vector<double> moments;
};

unsigned dimension_of(const GroupSites &sites)
{
  return sites.bounds[axis_z].width() > 0 ? 3 : sites.bounds[axis_y].width() > 0 ? 2 : 1;
}

std::vector<double> checked_factor(const Composition &composition, std::size_t entry, double time,
                                   const GroupMesh &mesh, const std::vector<double> &temperatures)
{
  const Coefficient &factor = composition.factors[entry];
  auto values = mesh.at_points(
      factor.depends_on_time() ? Formula::of(factor).at_time(time).as_coefficient() : factor,
      materials_key);
  Span kelvin = {HUGE_VAL, -HUGE_VAL};
  for (std::size_t point = 0; point < values.size(); ++point) {
    // The projection of a jump may undershoot by rounding.
    constexpr double rounding = 1e-12;
    if (values[point] < -rounding)
      throw InputError(materials_key,
                       concat("the factor of material ", entry + 1, " is negative: ", values[point],
                              " at ",
                              position_text(mesh.sites.points[point], dimension_of(mesh.sites)),
                              factor.depends_on_time() ? concat(", t = ", time) : ""));
    values[point] = std::max(values[point], 0.);
    if (values[point] > 0)
      kelvin = {std::min(kelvin.low, temperatures[point]),
                std::max(kelvin.high, temperatures[point])};
  }
  for (const double end : {kelvin.low, kelvin.high})
    if (std::isfinite(end))
      composition.require_temperature(entry, end);
  return values;
}

} // namespace

Mixture::Mixture(const Composition &composition, const GroupMesh &mesh, const Communicator &team,
                 double time, const Mixture *earlier)
    : mesh(mesh)
{
  const auto temperatures = mesh.at_points(composition.temperature, temperature_key);
  const unsigned degree = mesh.sites.degrees.empty() ? 0 : mesh.sites.degrees.back();
  const Formula kelvin(temperature_key, "T", {{"T", axis_x}}, {});
  std::vector<double> of_entry;
  std::size_t entry = SIZE_MAX;
  for (const Composition::Component &component : composition.components) {
    if (earlier != nullptr && !composition.factors[component.entry].depends_on_time()) {
      parts.push_back(earlier->parts[parts.size()]);
      continue;
    }
    if (std::exchange(entry, component.entry) != component.entry)
      of_entry = checked_factor(composition, entry, time, mesh, temperatures);
    auto factor = of_entry;
    const Formula share = component.share_at(kelvin);
    for (std::size_t point = 0; point < factor.size() && share.axes() != 0; ++point)
      factor[point] *= factor[point] != 0 ? share.evaluate({temperatures[point]}) : 0;
    parts.push_back({earlier != nullptr ? earlier->parts[parts.size()].table
                                        : std::make_shared<MaterialTable>(
                                              *component.material, composition.groups, degree),
                     SparseField(factor), SparseField(mesh.on_sites(factor))});
  }
  if (earlier == nullptr)
    look_for_voids(team, dimension_of(mesh.sites));
  team.check();
}

void Mixture::look_for_voids(const Communicator &team, unsigned dimension)
{
  const GroupSites &sites = mesh.sites;
  const auto sums = at_points([](const MaterialTable &) { return 1; });
  double empty = 0;
  std::string place;
  for (std::size_t point = 0; point < sums.size(); ++point)
    if (sums[point] == 0) {
      empty += sites.masses[point];
      place = place.empty() ? position_text(sites.points[point], dimension) : place;
    }
  const double share =
      team.sum(empty) / team.sum(std::accumulate(sites.masses.begin(), sites.masses.end(), 0.));
  for (const std::string &of_rank : team.gather_everywhere(place))
    if (!of_rank.empty())
      void_warning =
          concat(materials_key, ": ", std::setprecision(2), 100 * share,
                 " % of the mesh has no material, as at ", of_rank, ", and so is a void");
}

bool Mixture::has_factors_of(const Mixture &other) const
{
  return std::equal(parts.begin(), parts.end(), other.parts.begin(),
                    [](const Part &a, const Part &b) { return a.factor == b.factor; });
}

std::vector<double>
Mixture::at_points(const std::function<double(const MaterialTable &)> &value) const
{
  std::vector<double> sums(mesh.sites.n_points());
  for (const Part &part : parts)
    part.factor.add_to(value(*part.table), sums);
  return sums;
}

std::vector<double> Mixture::slowness(std::size_t group) const
{
  const auto is_known = [&](const MaterialTable &table) {
    return table.slowness[group] > 0 ? 1 : 0;
  };
  double sum = 0;
  double count = 0;
  for (const Part &part : parts) {
    sum += part.table->slowness[group];
    count += is_known(*part.table);
  }
  auto values = at_points([&](const MaterialTable &table) { return table.slowness[group]; });
  const auto factors = count > 0 ? at_points(is_known) : std::vector<double>();
  for (std::size_t point = 0; point < factors.size(); ++point)
    values[point] = factors[point] > 0 ? values[point] / factors[point] : sum / count;
  return values;
}

GroupMedium Mixture::medium(std::size_t group, std::vector<std::vector<double>> &moments) const
{
  GroupMedium medium;
  medium.scattering = at_points([&](const MaterialTable &table) { return table.within[0][group]; });
  medium.removal = at_points([&](const MaterialTable &table) { return table.removal[group]; });
  medium.slowness = slowness(group);
  medium.removal_at_sites.resize(mesh.sites.n_sites());
  for (const Part &part : parts)
    part.on_sites.add_to(part.table->removal[group], medium.removal_at_sites);
  moments.clear();
  for (std::size_t l = 1; l < parts[0].table->within.size(); ++l)
    moments.push_back(
        at_points([&](const MaterialTable &table) { return table.within[l][group]; }));
  return medium;
}

void set_kernels(const std::vector<std::vector<double>> &moments, GroupMedium &medium)
{
  std::map<std::vector<double>, std::uint32_t> numbers;
  std::vector<double> shares(moments.size());
  for (std::size_t point = 0; point < medium.scattering.size(); ++point) {
    for (std::size_t l = 0; l < shares.size(); ++l)
      shares[l] = medium.scattering[point] > 0 ? moments[l][point] / medium.scattering[point] : 0;
    const auto [entry, is_new] = numbers.try_emplace(shares, medium.kernels.size());
    if (is_new)
      medium.kernels.push_back(std::make_shared<KernelOfGroup>(shares));
    medium.kernel_of_point.push_back(entry->second);
  }
}

} // namespace MicroMacro::internal
