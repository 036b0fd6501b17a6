#include "base/text.h"
#include "output/results.h"
#include "problem/detectors.h"
#include "problem/tally.h"

namespace MicroMacro::internal {

namespace {

const char *const statistics_columns = ",mean,variance,standard_error,exact_mean";

/// Appends values to a row, and ends it.
void append(std::string &text, const std::vector<double> &values)
{
  for (const double value : values)
    text.append(",").append(exact_text(value));
  text += '\n';
}

bool has_groups(const Results &results)
{
  return results.discretization->problem().groups.library != nullptr;
}

std::string coordinate_columns(const Results &results)
{
  return std::string(",x,y,z").substr(0,
                                      2 * std::size_t{results.discretization->space().dimension()});
}

std::string place_columns(const Results &results)
{
  return (has_groups(results) ? "t,group" : "t") + coordinate_columns(results);
}

/// The first cells of the rows of one time and @p group.
std::string time_cells(const Results &results, std::size_t output, std::size_t group)
{
  return exact_text(results.statistics()[output].mean.time) +
         (has_groups(results) ? "," + std::to_string(group + 1) : "");
}

std::string &append_place(std::string &text, const Results &results, const Position &position)
{
  for (unsigned axis = 0; axis < results.discretization->space().dimension(); ++axis)
    text.append(",").append(exact_text(position[axis]));
  return text;
}

/// Writes a row for each time, group and node, with @p prefix, these three, and values(output,
/// index in a field).
template <typename Values>
void write_node_rows(const Results &results, FileSink &file, const std::string &prefix,
                     Values values)
{
  const Space &space = results.discretization->space();
  std::vector<std::string> places;
  for (const Position &node : space.nodes())
    append_place(places.emplace_back(), results, node);
  const Numbering *spread = space.numbering("node");
  const Numbering whole = Numbering::of_whole(spread == nullptr ? places.size() : 0);
  constexpr std::size_t typical_row_bytes = 200;
  for (std::size_t k = 0; k < results.statistics().size(); ++k)
    for (std::size_t group = 0; group < space.n_groups(); ++group) {
      const std::string start = prefix + time_cells(results, k, group);
      (spread != nullptr ? *spread : whole)
          .collect(
              typical_row_bytes,
              [&](std::size_t i, std::string &text) {
                append(text.append(start).append(places[i]), values(k, group * places.size() + i));
              },
              [&](std::string_view text) { file.append(text); });
    }
}

std::vector<double> values_of(const Reading &reading)
{
  return {reading.mean, reading.variance, reading.standard_error, reading.exact_mean};
}

/// The headers of the quantiles, and the end of the line.
std::string quantile_columns(const Results &results)
{
  std::string text;
  for (const double level : results.quantile_levels)
    text += ",q" + exact_text(level);
  return text + '\n';
}

/// Appends to @p row the quantiles of a node or a detector. The detectors are counted after the
/// nodes.
std::vector<double> with_quantiles(std::vector<double> row, const Results &results,
                                   std::size_t output, std::size_t index)
{
  for (const auto &of_level : results.outcome.quantiles[output])
    row.push_back(of_level[index]);
  return row;
}

} // namespace

void write_statistics(const Results &results, FileSink &file)
{
  file.append(place_columns(results) + statistics_columns + '\n');
  write_node_rows(results, file, "", [&](std::size_t k, std::size_t i) {
    const Statistics &at = results.statistics()[k];
    return values_of({at.mean.density[i], at.variance[i], at.standard_error[i], at.exact_mean[i]});
  });
}

std::string history_csv(const Results &results)
{
  std::string text = "t,mass,energy\n";
  for (const auto &at : results.statistics())
    append(text.append(exact_text(at.mean.time)), {at.mean.mass, at.mean.energy});
  return text;
}

void write_paths(const Results &results, FileSink &file)
{
  file.append("realization," + place_columns(results) + ",density\n");
  const std::size_t n_nodes = results.discretization->layout().n_nodes;
  const auto &paths = results.outcome.paths;
  for (std::size_t realization = 0; realization < paths.size(); ++realization)
    write_node_rows(results, file, std::to_string(realization) + ",",
                    [&](std::size_t k, std::size_t i) {
                      return std::vector{paths[realization].at(k * n_nodes + i)};
                    });
}

std::string boundary_csv(const Results &results)
{
  std::string text = "t";
  for (const auto &current :
       results.discretization->observer().wall_currents(results.statistics()[0].mean))
    text += "," + current.first;
  text += '\n';
  for (const auto &at : results.statistics()) {
    std::vector<double> row;
    for (const auto &current : results.discretization->observer().wall_currents(at.mean))
      row.push_back(current.second);
    append(text.append(exact_text(at.mean.time)), row);
  }
  return text;
}

void write_sensitivities(const Results &results, FileSink &file)
{
  std::string text = place_columns(results);
  for (const auto &sensitivity : results.sensitivities)
    text += "," + sensitivity.name;
  file.append(text + '\n');
  write_node_rows(results, file, "", [&](std::size_t k, std::size_t i) {
    std::vector<double> row;
    for (const auto &sensitivity : results.sensitivities)
      row.push_back(sensitivity.derivatives[k][i]);
    return row;
  });
}

void write_quantiles(const Results &results, FileSink &file)
{
  file.append(place_columns(results) + quantile_columns(results));
  write_node_rows(results, file, "",
                  [&](std::size_t k, std::size_t i) { return with_quantiles({}, results, k, i); });
}

std::string probes_csv(const Results &results)
{
  std::string text = place_columns(results) + statistics_columns + quantile_columns(results);
  const auto &probes = results.discretization->problem().detectors.probes;
  const std::size_t first = results.discretization->layout().n_nodes;
  for (std::size_t k = 0; k < results.statistics().size(); ++k) {
    const Statistics &at = results.statistics()[k];
    for (std::size_t i = 0; i < at.probes.size(); ++i)
      append(append_place(text.append(time_cells(results, k, i / probes.size())), results,
                          probes[i % probes.size()]),
             with_quantiles(values_of(at.probes[i]), results, k, first + i));
  }
  return text;
}

void write_tally(const Results &results, FileSink &file)
{
  const TallyGrid grid(*results.discretization);
  file.append("t" + coordinate_columns(results) + ",tally\n");
  for (const Statistics &at : results.statistics()) {
    std::string text;
    for (std::size_t k = 0; k < grid.size(); ++k) {
      Position centre{};
      for (std::size_t axis = 0, rest = k; axis < grid.dimension; rest /= grid.counts[axis++])
        centre[axis] = grid.centre(axis, rest % grid.counts[axis]);
      append(append_place(text.append(exact_text(at.mean.time)), results, centre),
             {at.mean.tally[k]});
    }
    file.append(text);
  }
}

std::string integrals_csv(const Results &results)
{
  std::string text = std::string("t,name") + statistics_columns + quantile_columns(results);
  const auto &probes = results.statistics()[0].probes;
  const auto integrals = integral_names(results.discretization->problem().detectors);
  const std::size_t first = results.discretization->layout().n_nodes + probes.size();
  for (std::size_t k = 0; k < results.statistics().size(); ++k) {
    const Statistics &at = results.statistics()[k];
    for (std::size_t i = 0; i < integrals.size(); ++i)
      append(text.append(exact_text(at.mean.time) + "," + integrals[i]),
             with_quantiles(values_of(at.integrals[i]), results, k, first + i));
  }
  return text;
}

} // namespace MicroMacro::internal
