#pragma once

#include <micromacro/base/coefficient.h>

#include <cmath>
#include <map>
#include <optional>
#include <string>

namespace MicroMacro {

/// The prompt particles of fission, or one family of delayed ones.
struct FissionTerm {
  /// For each group, the cross section for producing them: ν times that of fission.
  std::vector<double> production;
  /// The share of them that is born in each group. The solver scales it to the sum 1.
  std::vector<double> spectrum;
  /// The decay constant λ of their precursors. It is infinite for prompt particles, and NaN if it
  /// is not known.
  double decay_rate = HUGE_VAL;
};

/// The cross sections of one material at one temperature. Index 0 is the fastest group.
struct Material {
  /// The name by which GroupSettings::materials refers to it.
  std::string name;
  /// The total cross section of each group.
  std::vector<double> total;
  /// The Legendre moments of scattering, as `[degree][from][to]`, without the factor 2l + 1.
  std::vector<std::vector<std::vector<double>>> scattering = {};
  /// The particles of fission. A matrix of fission has one term for each group that causes it.
  std::vector<FissionTerm> fission_terms = {};
  /// The speed of each group. Only runs in time, α and noise need them.
  std::vector<double> speeds = {};
  /// Further cross sections, such as `fission`, that the weights of integrals may use.
  std::map<std::string, std::vector<double>> weights = {};
  /// In kelvin, or 0 for data that hold at any temperature.
  double temperature = 0;
  /// The file that it came from, for messages.
  std::string file = {};
  /// Why it cannot be used. That is an error only for a problem that names it.
  std::string fault = {};
};

/// Cross sections in energy groups.
struct Library {
  /// One entry for each material and temperature.
  std::vector<Material> materials;
  /// The edges of the groups, from the highest energy down. Empty if they are not known.
  std::vector<double> energies = {};
};

/// Reads OpenMC's multigroup libraries and tables into one. Throws InputError.
std::shared_ptr<const Library> read_library(const std::vector<std::string> &paths);

/// The subsection `Groups`.
struct GroupSettings {
  /// It takes the place of the scattering, the absorption and the kernel. Null for one speed.
  std::shared_ptr<const Library> library = nullptr;
  /// Names from the library, each with a factor in the position, the material id and t. Their cross
  /// sections add. If there are none, the only material of the library is everywhere.
  std::vector<std::pair<std::string, Coefficient>> materials = {};
  /// In kelvin, as a function of the position. Without it, a material has its only temperature, or
  /// else that of a room.
  std::optional<Coefficient> temperature = std::nullopt;
};

/// A cross section of the materials as the weight of an integral or a tally: `total`, `absorption`,
/// `nu_fission`, or a name from Material::weights.
Coefficient cross_section_weight(const std::string &name);

} // namespace MicroMacro
