#include "materials/composition.h"

#include "base/limits.h"
#include "base/text.h"

#include <algorithm>
#include <numeric>

namespace MicroMacro::internal {
namespace {

/// OpenMC's default, rounded as its libraries name it.
constexpr double room_temperature = 294;
/// As in OpenMC, data serve for temperatures that are this far beyond those of the library.
constexpr double reach_in_kelvin = 10;

bool has_values(const std::vector<double> &values)
{
  return std::any_of(values.begin(), values.end(), [](double value) { return value != 0; });
}

bool is_fissile(const Material &material)
{
  return std::any_of(material.fission_terms.begin(), material.fission_terms.end(),
                     [](const FissionTerm &term) { return has_values(term.production); });
}

bool uses_group(const Material &material, std::size_t group)
{
  const auto enters = [&](const std::vector<double> &row) { return row[group] != 0; };
  return material.total[group] != 0 ||
         (!material.scattering.empty() &&
          std::any_of(material.scattering[0].begin(), material.scattering[0].end(), enters)) ||
         std::any_of(material.fission_terms.begin(), material.fission_terms.end(),
                     [&](const FissionTerm &term) {
                       return enters(term.spectrum) && has_values(term.production);
                     });
}

double cross_section_of(const Material &material, const std::string &name, std::size_t group)
{
  double sum = 0;
  if (name == "nu_fission") {
    for (const FissionTerm &term : material.fission_terms)
      sum += term.production[group];
    return sum;
  }
  if (name == "absorption" && !material.scattering.empty())
    sum = std::accumulate(material.scattering[0][group].begin(),
                          material.scattering[0][group].end(), 0.);
  if (name == "total" || name == "absorption")
    return material.total[group] - sum;
  if (const auto found = material.weights.find(name); found != material.weights.end())
    return found->second[group];
  if (is_fissile(material) && ends_with(name, "fission"))
    throw material_error(material, "a weight uses " + in_quotes(name) +
                                       ", which this fissile material lacks; use nu_fission");
  return 0;
}

} // namespace

Formula Composition::Component::share_at(const Formula &temperature) const
{
  Formula share(1.);
  for (const double other : {neighbours.low, neighbours.high})
    if (std::isfinite(other))
      share = Formula::combined(
          share, Binary::minimum,
          Formula::combined(Formula::combined(temperature, Binary::subtract, Formula(other)),
                            Binary::divide, Formula(material->temperature - other)));
  return Formula::combined(share, Binary::maximum, Formula(0.));
}

Composition::Composition(const GroupSettings &settings)
    : library(settings.library), temperature(settings.temperature.value_or(room_temperature)),
      is_temperature_given(settings.temperature.has_value())
{
  const auto names = material_names(*library);
  if (names.empty())
    throw InputError(library_key, "it has no material");
  if (settings.materials.empty() && names.size() > 1)
    throw InputError(materials_key, "say where each material is, as in `" + names[0] +
                                        " = x < 1`; the library has " + join(names, ", "));
  limits::require_range(materials_key, settings.materials.size(), 0, limits::materials);
  if (settings.materials.empty())
    add_entry(names[0], 1.);
  for (const auto &[name, factor] : settings.materials)
    add_entry(name, factor);
  if (temperature.depends_on_time() || temperature.depends_on_velocity())
    throw InputError(temperature_key, "it may depend on the position alone");
  if (!library->energies.empty() && library->energies.size() != n_library_groups() + 1)
    throw InputError(library_key, concat("it has ", library->energies.size(), " energies for ",
                                         n_library_groups(), " groups"));
  for (std::size_t group = 0; group < n_library_groups(); ++group)
    if (std::any_of(components.begin(), components.end(),
                    [&](const Component &one) { return uses_group(*one.material, group); }))
      groups.push_back(group);
  // In a void alone, particles stream in all groups.
  if (groups.empty()) {
    groups.resize(n_library_groups());
    std::iota(groups.begin(), groups.end(), 0);
  }
}

void Composition::add_entry(const std::string &name, const Coefficient &factor)
{
  const auto entries = entries_named(*library, name);
  if (entries.empty()) {
    const std::string &file = library->materials[0].file;
    const auto names = material_names(*library);
    throw InputError(materials_key, concat("the library", file.empty() ? "" : " '" + file + "'",
                                           " has no material ", in_quotes(name), " (it has ",
                                           join(names, ", "), ")", suggestion(name, names)));
  }
  if (factor.depends_on_velocity())
    throw InputError(materials_key, "a factor must not depend on the velocity");
  for (std::size_t k = 0; k < entries.size(); ++k) {
    check_material(*entries[k], components.empty() ? *entries[k] : *components[0].material);
    if (k > 0 && entries[k - 1]->temperature == entries[k]->temperature)
      throw material_error(*entries[k], "the library has it twice");
    components.push_back({entries[k],
                          factors.size(),
                          {k > 0 ? entries[k - 1]->temperature : -HUGE_VAL,
                           k + 1 < entries.size() ? entries[k + 1]->temperature : HUGE_VAL}});
  }
  if (entries.size() > 1 && !is_temperature_given)
    warnings = {concat(temperature_key,
                       ": it is not set, so materials with several temperatures have ",
                       room_temperature, " K; set it")};
  factors.push_back(factor);
}

unsigned Composition::degree() const
{
  unsigned highest = 0;
  for (const Component &component : components)
    for (unsigned l = highest + 1; l < component.material->scattering.size(); ++l)
      if (const auto &matrix = component.material->scattering[l];
          std::any_of(matrix.begin(), matrix.end(), has_values))
        highest = l;
  return highest;
}

bool Composition::has_fission() const
{
  return std::any_of(components.begin(), components.end(),
                     [](const Component &one) { return is_fissile(*one.material); });
}

bool Composition::depends_on_time() const
{
  return std::any_of(factors.begin(), factors.end(), std::mem_fn(&Coefficient::depends_on_time));
}

Formula Composition::sum_of(const std::function<double(const Material &)> &value) const
{
  Formula sum(0.);
  for (std::size_t entry = 0; entry < factors.size(); ++entry) {
    Formula own(0.);
    for (const Component &component : components)
      if (component.entry == entry)
        own = Formula::combined(own, Binary::add,
                                Formula::combined(component.share_at(Formula::of(temperature)),
                                                  Binary::multiply,
                                                  Formula(value(*component.material))));
    sum = Formula::combined(sum, Binary::add,
                            Formula::combined(Formula::of(factors[entry]), Binary::multiply, own));
  }
  return sum;
}

Formula Composition::value_of(const std::string &name, std::size_t group) const
{
  if (name == "group")
    return Formula(group + 1.);
  if ((name == "energy_high" || name == "energy_low") && !library->energies.empty())
    return Formula(library->energies[group + (name == "energy_low" ? 1 : 0)]);
  if (const auto names = cross_section_names(*library);
      std::find(names.begin(), names.end(), name) == names.end())
    throw InputError(library_key,
                     "it has no cross section " + in_quotes(name) + suggestion(name, names));
  return sum_of([&](const Material &material) { return cross_section_of(material, name, group); });
}

Coefficient Composition::in_group(const Coefficient &datum, std::size_t group) const
{
  const Formula &formula = Formula::of(datum);
  if (formula.has_placeholders())
    return formula.filled([&](const std::string &name) { return value_of(name, group); })
        .as_coefficient();
  if (!formula.is_function())
    return datum;
  const auto of_group = [datum, group](PhasePoint at) {
    at.group = static_cast<unsigned>(group + 1);
    return datum.at(at);
  };
  return Coefficient::from(of_group, static_cast<Coefficient::Dependence>(
                                         (datum.depends_on_velocity() ? Coefficient::on_v : 0U) |
                                         (datum.depends_on_time() ? Coefficient::on_t : 0U)))
      .with_breaks_in_x(formula.known_breaks(axis_x))
      .with_breaks_in_t(formula.known_breaks(axis_t));
}

void Composition::require_temperature(std::size_t entry, double kelvin) const
{
  std::vector<const Material *> own;
  for (const Component &component : components)
    if (component.entry == entry)
      own.push_back(component.material);
  const Span known = {own.front()->temperature, own.back()->temperature};
  if (known.high == 0 || (own.size() == 1 && !is_temperature_given) ||
      (kelvin >= known.low - reach_in_kelvin && kelvin <= known.high + reach_in_kelvin))
    return;
  Material named{own[0]->name, {}};
  named.file = own[0]->file;
  throw material_error(named,
                       concat("it has no data for ", kelvin, " K, but for ", known.low,
                              own.size() > 1 ? concat(" to ", known.high) : "", " K"),
                       temperature_key);
}

const Material *Composition::material_without_speed(std::size_t group) const
{
  const auto has_speed = [&](const Component &one) {
    return !one.material->speeds.empty() && one.material->speeds[group] > 0;
  };
  const bool is_known = std::any_of(components.begin(), components.end(), has_speed);
  for (const Component &one : components)
    if (!has_speed(one) && (!is_known || one.material->total[group] > 0))
      return &*one.material;
  return nullptr;
}

bool Composition::has_speeds() const
{
  return std::all_of(groups.begin(), groups.end(),
                     [&](std::size_t group) { return material_without_speed(group) == nullptr; });
}

void Composition::require_speeds(const std::string &need) const
{
  for (const std::size_t group : groups)
    if (const Material *material = material_without_speed(group))
      throw material_error(
          *material, concat("it has no speed for group ", group + 1, ", which ", need,
                            " needs; add inverse-velocity, or a table with the column velocity"));
}

void Composition::require_decay_rates(const std::string &need) const
{
  for (const Component &one : components)
    for (const FissionTerm &term : one.material->fission_terms)
      if (std::isnan(term.decay_rate) && has_values(term.production))
        throw material_error(*one.material, "it has delayed particles but no decay-rate, which " +
                                                need + " needs");
}

std::vector<std::string> cross_section_names(const Library &library)
{
  std::set<std::string> names = {"total", "absorption", "fission", "nu_fission"};
  for (const Material &material : library.materials)
    for (const auto &weight : material.weights)
      names.insert(weight.first);
  return {names.begin(), names.end()};
}

Span range_of_speeds(const Library *library)
{
  Span range = {HUGE_VAL, 0};
  for (std::size_t k = 0; library != nullptr && k < library->materials.size(); ++k)
    for (const double speed : library->materials[k].speeds)
      if (speed > 0)
        range = {std::min(range.low, speed), std::max(range.high, speed)};
  return range.high > 0 ? range : Span{1, 1};
}

} // namespace MicroMacro::internal
