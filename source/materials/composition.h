#pragma once

#include "expression/formula.h"
#include "materials/library.h"

namespace MicroMacro::internal {

/// The materials that a problem takes from its library, with their factors.
///
/// A *component* is one of them at one temperature of the library. Its cross sections count with
/// the factor of its material, times its share in the interpolation between temperatures.
class Composition {
public:
  struct Component {
    /// The share at a @p temperature, as a formula.
    Formula share_at(const Formula &temperature) const;

    const Material *material;
    /// Its index in `factors`.
    std::size_t entry;
    /// The next temperatures of the material below and above, or infinite if there are none.
    Span neighbours;
  };

  /// Throws an InputError on a name that the library lacks, and on a material that is faulty.
  explicit Composition(const GroupSettings &settings);

  std::size_t n_library_groups() const { return components[0].material->total.size(); }
  /// The highest degree of the Legendre moments.
  unsigned degree() const;
  bool has_fission() const;
  bool depends_on_time() const;

  /// A coefficient of the problem in one group of the library, counted from 0.
  Coefficient in_group(const Coefficient &datum, std::size_t group) const;
  /// The sum over the components of their factors and shares, times a @p value for each.
  Formula sum_of(const std::function<double(const Material &)> &value) const;

  /// Throws an InputError unless the material of an @p entry has data for these @p kelvin.
  void require_temperature(std::size_t entry, double kelvin) const;
  /// Throws an InputError if a speed or a decay constant is missing. @p need says who needs it.
  void require_speeds(const std::string &need) const;
  bool has_speeds() const;
  void require_decay_rates(const std::string &need) const;

  std::shared_ptr<const Library> library;
  std::vector<Coefficient> factors;
  std::vector<Component> components;
  Coefficient temperature;
  bool is_temperature_given;
  /// The groups of the library that are not empty: something happens in them, or enters them.
  std::vector<std::size_t> groups;
  std::vector<std::string> warnings;

private:
  const Material *material_without_speed(std::size_t group) const;
  void add_entry(const std::string &name, const Coefficient &factor);
  Formula value_of(const std::string &name, std::size_t group) const;
};

/// The names that the weights of integrals may use for the cross sections of a @p library.
std::vector<std::string> cross_section_names(const Library &library);

/// The least and the greatest speed in a @p library. Both are 1 if it is null, or has no speeds.
Span range_of_speeds(const Library *library);

} // namespace MicroMacro::internal
