#include "problem/detectors.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/text.h"
#include "input/section_scope.h"
#include "problem/point_sources.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

using NamedWeights = std::vector<std::pair<std::string, Coefficient>>;

NamedWeights read_weights(const ParameterSection &section, const std::string &key, unsigned axes)
{
  const SectionScope &scope = SectionScope::of(section);
  const std::string path = section.path(key);
  NamedWeights weights;
  for (const auto &item : split_list(path, section.text(key), ';')) {
    const auto equals = item.find('=');
    if (equals == std::string::npos || item.find_first_of("<>!(") < equals)
      throw InputError(path, in_quotes(item) + " is not of the form name = weight");
    weights.emplace_back(
        trim(item.substr(0, equals)),
        scope.parse(path, item.substr(equals + 1), scope.variables(axes)).as_coefficient());
  }
  return weights;
}

/// Throws an InputError on a name that is no name, or is among the @p names already.
void check_names(const NamedWeights &weights, const std::string &key, std::set<std::string> &names)
{
  limits::require_range(key, weights.size(), 0, limits::detectors);
  const auto is_wordlike = [](char c) {
    return is_letter(c) || static_cast<unsigned char>(c) >= 0x80;
  };
  for (const auto &[name, weight] : weights) {
    if (name.empty() || !is_wordlike(name[0]) ||
        !std::all_of(name.begin(), name.end(), [&](char c) {
          return is_wordlike(c) || is_digit(c) || c == ' ' || c == '-' || c == '.';
        }))
      throw InputError(key, in_quotes(name) +
                                " is not a name: begin with a letter, and use letters, "
                                "digits, spaces, '_', '-' and '.'");
    if (!names.insert(name).second)
      throw InputError(key, in_quotes(name) + " is defined twice");
  }
}

std::array<unsigned, 3> read_tally_cells(const ParameterSection &section)
{
  const unsigned dimension = SectionScope::of(section).dimension;
  const auto counts = section.numbers("Tally cells");
  if (counts.size() != 1 && counts.size() != dimension)
    throw InputError(tally_cells_key, concat("it has ", counts.size(),
                                             " numbers, and the mesh has dimension ", dimension));
  std::array<unsigned, 3> cells = {1, 1, 1};
  for (unsigned axis = 0; axis < dimension; ++axis) {
    const double count = counts[axis % counts.size()];
    if (!(count >= 1 && count <= limits::tally_cells && count == std::floor(count)))
      throw InputError(tally_cells_key,
                       concat(count, " is not a whole number from 1 to ", limits::tally_cells));
    cells[axis] = static_cast<unsigned>(count);
  }
  return cells;
}

} // namespace

void declare_detectors(const ParameterSection &output_section)
{
  constexpr auto list = ParameterSection::Kind::expression_list;
  output_section.declare(
      "Probes", "",
      "Points at which the density is read, separated by semicolons. The coordinates "
      "of one are separated by commas.",
      list);
  output_section.declare(
      "Integrals", "",
      "Such as `absorbed = 10*(x>1); total = 1`: names for the integrals of a weight "
      "times the density.",
      list);
  output_section.declare(
      "Wall integrals", "",
      "Such as `sensor = (boundary == 1)*(y < 0.3)`: names for the integrals over the walls of a "
      "weight "
      "times the outgoing current. The sides of a box have the ids 0 to 5, from Left to Front.",
      list);
  output_section.declare("Tally", "",
                         "A weight, as in Integrals. Its product with the mean density is "
                         "integrated over each cell of a regular grid.");
  output_section.declare("Tally cells", "10",
                         "The cells of that grid along each axis, or one number for all. It covers "
                         "the bounding box of the mesh.");
}

Detectors read_detectors(const ParameterSection &root)
{
  const auto section = root.subsection("Output");
  Detectors detectors;
  const std::string probes_key = section.path("Probes");
  for (const auto &point : split_list(probes_key, section.text("Probes"), ';'))
    detectors.probes.push_back(read_place(section, probes_key, point));
  constexpr unsigned in_volume = position_axes | of_group | of_cross_sections;
  detectors.integrals = read_weights(section, "Integrals", in_volume);
  detectors.wall_integrals =
      read_weights(section, "Wall integrals", position_axes | bit(axis_boundary) | of_group);
  if (!trim(section.text("Tally")).empty()) {
    detectors.tally = read_coefficient(section, "Tally", in_volume);
    detectors.tally_cells = read_tally_cells(section);
  }
  return detectors;
}

void check_detectors(const Detectors &detectors, unsigned dimension)
{
  double n_tally_cells = 1;
  for (unsigned axis = 0; axis < dimension && detectors.tally; ++axis)
    n_tally_cells *= detectors.tally_cells[axis];
  if (!(n_tally_cells >= 1 && n_tally_cells <= limits::tally_cells))
    throw InputError(
        tally_cells_key,
        concat(n_tally_cells, " cells are not from 1 to the limit of ", limits::tally_cells));
  limits::require_range("Output/Probes", detectors.probes.size(), 0, limits::detectors);
  std::set<std::string> names;
  check_names(detectors.integrals, "Output/Integrals", names);
  check_names(detectors.wall_integrals, wall_integrals_key, names);
}

std::vector<std::string> integral_names(const Detectors &detectors)
{
  std::vector<std::string> names;
  for (const NamedWeights *weights : {&detectors.integrals, &detectors.wall_integrals})
    for (const auto &weight : *weights)
      names.push_back(weight.first);
  return names;
}

} // namespace MicroMacro::internal
