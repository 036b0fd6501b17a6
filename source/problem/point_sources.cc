#include "problem/point_sources.h"

#include "base/limits.h"
#include "base/lists.h"
#include "base/position.h"
#include "base/text.h"
#include "input/section_scope.h"

#include <micromacro/base/error.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

void check_sources(const std::vector<PointSource> &sources, const std::string &key, bool is_steady)
{
  limits::require_range(key, sources.size(), 0, limits::point_sources);
  if (is_steady && depend_on_time(sources))
    throw InputError(key, "a strength depends on t, so there is no steady state");
  for (const PointSource &source : sources) {
    if (source.strength.depends_on_velocity())
      throw InputError(key, "a strength must not depend on the velocity");
    if (!std::isfinite(length_of(source.place)))
      throw InputError(key, "a place is not finite");
  }
}

} // namespace

std::array<double, 3> read_place(const ParameterSection &section, const std::string &key,
                                 const std::string &text)
{
  const SectionScope &scope = SectionScope::of(section);
  const auto coordinates = split_list(key, text, ',');
  if (coordinates.size() != scope.dimension)
    throw InputError(
        key, concat(in_quotes(text), " has ", coordinates.size(), " coordinates, and the mesh ",
                    scope.dimension,
                    "; separate points by semicolons, and for a decimal comma write a point"));
  std::array<double, 3> place{};
  for (std::size_t axis = 0; axis < coordinates.size(); ++axis)
    place[axis] = scope.parse(key, coordinates[axis], {})({});
  return place;
}

std::vector<PointSource> read_point_sources(const ParameterSection &section, const std::string &key)
{
  const SectionScope &scope = SectionScope::of(section);
  const std::string path = section.path(key);
  std::vector<PointSource> sources;
  for (const std::string &item : split_list(path, section.text(key), ';')) {
    if (std::count(item.begin(), item.end(), '@') != 1)
      throw InputError(path,
                       in_quotes(item) +
                           " is not of the form strength @ place; separate several by semicolons");
    const std::size_t sign = item.find('@');
    sources.push_back(
        {scope.parse(path, item.substr(0, sign), scope.variables(bit(axis_t) | of_group))
             .as_coefficient(),
         read_place(section, path, trim(item.substr(sign + 1)))});
  }
  return sources;
}

void declare_beam(const ParameterSection &root)
{
  const auto section = root.subsection("Beam");
  section.declare("Direction", "1, 0, 0",
                  "Of a beam in two or three dimensions, with any length. In the plane it may have "
                  "a third component.");
  section.declare("Current", "0",
                  "Through a unit area of each open wall that the beam enters, in the position, "
                  "`boundary` and t.");
  section.declare("Pencils", "",
                  "Such as `1 @ 30, 30, 0`: currents in t that each enter at one place on an open "
                  "wall, separated by semicolons.",
                  ParameterSection::Kind::expression_list);
}

Beam read_beam(const ParameterSection &root)
{
  const auto section = root.subsection("Beam");
  const SectionScope &scope = SectionScope::of(root);
  Beam beam;
  beam.current = read_coefficient(section, "Current",
                                  position_axes | bit(axis_boundary) | bit(axis_t) | of_group);
  beam.pencils = read_point_sources(section, "Pencils");
  if (trim(section.text("Current")) == "0" && beam.pencils.empty())
    return beam;
  const std::string key = section.path("Direction");
  const auto components = split_list(key, section.text("Direction"), ',');
  if (components.size() < scope.dimension || components.size() > beam.direction.size())
    throw InputError(key, concat("it has ", components.size(),
                                 " components, and the mesh has dimension ", scope.dimension));
  for (std::size_t axis = 0; axis < beam.direction.size(); ++axis)
    beam.direction[axis] =
        axis < components.size() ? scope.parse(key, components[axis], {})({}) : 0;
  return beam;
}

void check_point_sources_and_beam(const Problem &problem, unsigned dimension)
{
  const Beam &beam = problem.beam;
  check_sources(problem.model.point_sources, point_sources_key, problem.time.steady);
  check_sources(beam.pencils, pencils_key, problem.time.steady);
  if (!has_current(beam))
    return;
  const char *const key = beam.pencils.empty() ? beam_current_key : pencils_key;
  if (dimension == 1)
    throw InputError(key, "one cosine gives the direction of a slab's beam; use Boundary/Left beam "
                          "or Boundary/Right beam");
  if (const double length = length_of(beam.direction); !(length > 1e-300 && std::isfinite(length)))
    throw InputError("Beam/Direction", "its length must be finite, and not 0");
  if (problem.time.steady && beam.current.depends_on_time())
    throw InputError(beam_current_key, "it depends on t, so there is no steady state");
  if (beam.current.depends_on_velocity())
    throw InputError(beam_current_key, "it must not depend on the velocity");
  if (problem.model.epsilon == 0)
    throw InputError(key, "at Epsilon = 0 a beam stops within a layer of no thickness; give "
                          "Epsilon a small value, and Accuracy/Tolerance");
}

bool has_current(const Beam &beam)
{
  return !is_zero(beam.current) || !beam.pencils.empty();
}

bool depend_on_time(const std::vector<PointSource> &sources)
{
  return std::any_of(sources.begin(), sources.end(),
                     [](const PointSource &source) { return source.strength.depends_on_time(); });
}

double strength_at(const PointSource &source, double time, const std::string &key)
{
  const double strength = source.strength.at({source.place, {}, time});
  if (!std::isfinite(strength))
    throw InputError(key, concat("a strength is not finite at t = ", time));
  return strength;
}

} // namespace MicroMacro::internal
