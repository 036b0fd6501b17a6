#include "output/results.h"

#include "base/text.h"
#include "problem/detectors.h"
#include "problem/parameters.h"
#include "problem/tally.h"

#include <set>

namespace MicroMacro::internal {

namespace {

using Axes = decltype(Dataset::axes);

/// The axes of a field: its own @p axis, after that of the groups if there is a library.
Axes with_group_axis(const Discretization &discretization, const Axes::value_type &axis)
{
  if (!discretization.problem().groups.library)
    return {axis};
  return {{"group", discretization.space().n_groups()}, axis};
}

void add_group_coordinates(const Library &library, const Axes::value_type &axis,
                           std::vector<Dataset> &list)
{
  list.push_back({"group", "the energy groups, from the fastest on", {axis}, {}, {}, true});
  for (std::size_t group = 1; group <= axis.second; ++group)
    list.back().values.push_back(static_cast<double>(group));
  const auto &edges = library.energies;
  if (edges.empty())
    return;
  list.push_back({"energy_high",
                  "the highest energy of each group",
                  {axis},
                  {edges.begin(), edges.end() - 1}});
  list.push_back(
      {"energy_low", "the lowest energy of each group", {axis}, {edges.begin() + 1, edges.end()}});
}

/// The datasets of the mesh's description. With a library, those in time get the axis `group`.
std::vector<Dataset> datasets_of_mesh(const Discretization &discretization,
                                      const std::vector<const Fields *> &means)
{
  const auto &library = discretization.problem().groups.library;
  if (!library)
    return discretization.description().datasets(means);
  const Axes::value_type axis("group", discretization.space().n_groups());
  std::vector<Dataset> list;
  for (std::size_t group = 0; group < axis.second; ++group) {
    std::vector<Fields> own(means.size());
    std::vector<const Fields *> pointers;
    for (std::size_t k = 0; k < means.size(); ++k)
      pointers.push_back(&(own[k] = discretization.observer().of_group(*means[k], group)));
    const auto parts = discretization.description().datasets(pointers);
    if (group == 0)
      list = parts;
    for (std::size_t d = 0; d < parts.size(); ++d) {
      if (parts[d].axes[0].first != "t")
        continue;
      if (group == 0)
        list[d].axes.insert(list[d].axes.begin() + 1, axis);
      const std::size_t size = parts[d].values.size() / means.size();
      list[d].values.resize(axis.second * parts[d].values.size());
      for (std::size_t k = 0; k < means.size(); ++k)
        std::copy_n(&parts[d].values[k * size], size,
                    &list[d].values[(k * axis.second + group) * size]);
    }
  }
  add_group_coordinates(*library, axis, list);
  return list;
}

/// Adds the tally of the @p means and its grid, and the eigenvalue, if there are any.
void add_tally_and_eigenvalue(const Discretization &discretization,
                              const std::vector<const Fields *> &means, std::vector<Dataset> &list)
{
  if (const std::string name = eigenvalue_name(discretization.problem().time); !name.empty())
    list.push_back(
        {name, "the eigenvalue", {}, {name == "k" ? means.back()->k : means.back()->alpha}});
  if (!discretization.problem().detectors.tally)
    return;
  const TallyGrid grid(discretization);
  Dataset tally{"tally",
                "the integral of a weight times the mean density over each cell of a grid",
                {{"t", means.size()}},
                {}};
  for (std::size_t axis = grid.dimension; axis-- > 0;) {
    const auto &own = tally.axes.emplace_back(concat("tally_", "xyz"[axis]), grid.counts[axis]);
    list.push_back({own.first, "the centres of the cells of the tally", {own}, {}});
    for (std::size_t k = 0; k < own.second; ++k)
      list.back().values.push_back(grid.centre(axis, k));
  }
  for (const Fields *mean : means)
    tally.values.insert(tally.values.end(), mean->tally.begin(), mean->tally.end());
  list.push_back(std::move(tally));
}

/// Adds the @p gradients, whose fields have these @p axes, and the kinetics parameters of k.
void add_gradients(const Space &space, const std::vector<QuantityGradients> &gradients, Axes axes,
                   std::vector<Dataset> &list)
{
  if (gradients.empty())
    return;
  if (space.dimension() == 1)
    list.push_back({"node_masses",
                    "the weights of the nodes in an integral",
                    {axes.back()},
                    space.node_masses()});
  axes.insert(axes.begin(), {"quantity", gradients.size()});
  Dataset names{"quantity", "the name of each quantity that has gradients", {axes[0]}, {}};
  Dataset values{"quantity_value", "the value of each quantity", {axes[0]}, {}};
  std::array<Dataset, NodeGradients::fields.size()> fields = {
      {{"importance", "the density of the adjoint of each quantity", axes, {}},
       {"gradient_scattering",
        "the density of each quantity's derivative in the scattering",
        axes,
        {}},
       {"gradient_absorption",
        "the density of each quantity's derivative in the absorption",
        axes,
        {}},
       {"gradient_source", "the density of each quantity's derivative in the source", axes, {}}}};
  for (const QuantityGradients &one : gradients) {
    names.texts.push_back(one.label);
    values.values.push_back(one.value);
    for (std::size_t k = 0; k < fields.size(); ++k) {
      const auto &own = one.at_nodes.*NodeGradients::fields[k];
      fields[k].values.insert(fields[k].values.end(), own.begin(), own.end());
    }
    if (one.is_of_k)
      list.insert(list.end(), {{"beta_effective",
                                "the effective share of delayed particles",
                                {},
                                {one.at_nodes.delayed_share}},
                               {"generation_time",
                                "the mean time between generations",
                                {},
                                {one.at_nodes.population}}});
  }
  list.insert(list.end(), {names, values});
  list.insert(list.end(), fields.begin(), fields.end());
}

class DatasetList {
public:
  explicit DatasetList(const Results &results)
      : results(results),
        discretization(*results.discretization), time{"t", results.statistics().size()}
  {
    std::vector<const Fields *> means;
    for (const Statistics &at : results.statistics())
      means.push_back(&at.mean);
    list = datasets_of_mesh(discretization, means);
    node = list.front().axes.front();
    field = with_group_axis(discretization, node);
    add_tally_and_eigenvalue(discretization, means, list);
  }

  std::vector<Dataset> collect()
  {
    add_in_time("t", "the output times", {}, [](const auto &at) { return at.mean.time; });
    add_in_time("mass", "the mean of the integral of the density", {},
                [](const auto &at) { return at.mean.mass; });
    add_in_time("energy", "the mean of the integral of Pi(f^2)", {},
                [](const auto &at) { return at.mean.energy; });
    add_in_time("mean", "the mean of the density", field,
                [](const auto &at) { return at.mean.density; });
    add_in_time("variance", "the variance of the density", field,
                [](const auto &at) { return at.variance; });
    add_in_time("standard_error", "the standard error of the mean", field,
                [](const auto &at) { return at.standard_error; });
    add_in_time("exact_mean", "the scheme's mean of the density, without sampling", field,
                [](const auto &at) { return at.exact_mean; });
    const auto currents = discretization.observer().wall_currents(results.statistics()[0].mean);
    for (std::size_t k = 0; k < currents.size(); ++k)
      add_in_time(currents[k].first, "the mean of a current that leaves through a wall", {},
                  [&](const auto &at) {
                    return discretization.observer().wall_currents(at.mean)[k].second;
                  });
    add_modes();
    if (!results.statistics()[0].covariance.empty())
      add_in_time("covariance", "the covariance of the density", {node, {"x_other", node.second}},
                  [](const auto &at) { return at.covariance; });
    add_detectors();
    add_quantiles();

    if (const auto &paths = results.outcome.paths; !paths.empty())
      add_rows("paths", "the density of single realizations",
               joined({{"realization", paths.size()}, time}, field), paths);
    add_sensitivities();
    add_gradients(discretization.space(), results.gradients, field, list);
    add_texts();
    return std::move(list);
  }

private:
  static Axes joined(Axes first, const Axes &second)
  {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  static std::size_t size_of(const Axes &axes)
  {
    std::size_t size = 1;
    for (const auto &axis : axes)
      size *= axis.second;
    return size;
  }

  /// Adds a dataset with one row for each time. A row is cut to the lengths of the @p axes, which
  /// leaves out the nodes that a periodic mesh repeats.
  template <typename Getter>
  void add_in_time(const std::string &name, const std::string &description, Axes axes, Getter get)
  {
    const std::size_t size = size_of(axes);
    std::vector<double> values;
    for (const Statistics &at : results.statistics()) {
      const std::vector<double> row{get(at)};
      values.insert(values.end(), row.data(), row.data() + size);
    }
    axes.insert(axes.begin(), time);
    list.push_back({name, description, axes, std::move(values)});
  }

  void add_rows(const std::string &name, const std::string &description, const Axes &axes,
                const std::vector<std::vector<double>> &rows)
  {
    list.push_back({name, description, axes, {}});
    for (const auto &row : rows)
      list.back().values.insert(list.back().values.end(), row.begin(), row.end());
  }

  void add_modes()
  {
    const Axes::value_type mode{"mode", results.statistics()[0].modes.size()};
    if (mode.second == 0)
      return;
    list.push_back(
        {"mode", "the modes of the covariance, from the largest on", {mode}, {}, {}, true});
    for (std::size_t k = 1; k <= mode.second; ++k)
      list.back().values.push_back(static_cast<double>(k));
    add_in_time("modes", "the leading modes of the covariance of the density",
                joined({mode}, field), [&](const Statistics &at) {
                  std::vector<double> values;
                  for (const auto &one : at.modes)
                    values.insert(values.end(), one.data(), one.data() + size_of(field));
                  return values;
                });
  }

  void add_readings(const std::string &kind, const Axes &axes,
                    std::vector<Reading> Statistics::*readings)
  {
    for (const auto &[name, member] : {std::pair{"mean", &Reading::mean},
                                       {"variance", &Reading::variance},
                                       {"standard_error", &Reading::standard_error},
                                       {"exact_mean", &Reading::exact_mean}})
      add_in_time(kind + "_" + name, std::string("the ") + name + " of each " + kind, axes,
                  [&, member = member](const Statistics &at) {
                    std::vector<double> values;
                    for (const Reading &reading : at.*readings)
                      values.push_back(reading.*member);
                    return values;
                  });
  }

  void add_detectors()
  {
    for (unsigned axis = 0; axis < discretization.space().dimension() && !probes.empty(); ++axis) {
      list.push_back({std::string("probe_") + "xyz"[axis],
                      "the place of each probe",
                      {{"probe", probes.size()}},
                      {}});
      for (const auto &probe : probes)
        list.back().values.push_back(probe[axis]);
    }
    if (!probes.empty())
      add_readings("probe", of_probes, &Statistics::probes);
    if (integrals.empty())
      return;
    list.push_back(
        {"integral", "the name of each integral", {{"integral", integrals.size()}}, {}, integrals});
    add_readings("integral", {{"integral", integrals.size()}}, &Statistics::integrals);
  }

  void add_quantiles()
  {
    const Axes::value_type level{"quantile", results.quantile_levels.size()};
    if (level.second == 0)
      return;
    list.push_back({"quantile", "the level of each quantile", {level}, results.quantile_levels});
    std::size_t first = 0;
    const auto add = [&](const char *name, const char *description, const Axes &axes) {
      const std::size_t size = size_of(axes);
      std::vector<double> values;
      for (const auto &at : results.outcome.quantiles)
        for (const auto &row : at)
          values.insert(values.end(), row.data() + first, row.data() + first + size);
      if (size > 0)
        list.push_back({name, description, joined({time, level}, axes), std::move(values)});
      first += size;
    };

    add("quantiles", "the sample's quantiles of the density", field);
    add("probe_quantiles", "the sample's quantiles of each probe", of_probes);
    add("integral_quantiles", "the sample's quantiles of each integral",
        {{"integral", integrals.size()}});
  }

  /// Adds each sensitivity in an HDF5 group, and all of them again as one array, where netCDF's
  /// readers look.
  void add_sensitivities()
  {
    if (results.sensitivities.empty())
      return;
    Dataset names{
        "constant", "the name of each constant", {{"constant", results.sensitivities.size()}}, {}};
    std::vector<std::vector<double>> rows;
    for (const Sensitivity &one : results.sensitivities) {
      add_rows("sensitivities/" + one.name, "the derivative of exact_mean", joined({time}, field),
               one.derivatives);
      names.texts.push_back(one.name);
      rows.push_back(list.back().values);
    }
    add_rows("sensitivity", "the derivative of exact_mean in each constant",
             joined({names.axes[0], time}, field), rows);
    list.push_back(std::move(names));
  }

  void add_texts()
  {
    list.push_back({"parameters", "the text of parameters.prm", {}, {}, {results.parameters}});
    list.push_back({"run", "the text of run.json", {}, {}, {run_json(results)}});
    if (results.tables.empty())
      return;
    Dataset paths{"table", "the path of each table", {{"table", results.tables.size()}}, {}};
    Dataset texts{"tables", "the text of each table", paths.axes, {}};
    for (const auto &[path, text] : results.tables) {
      paths.texts.push_back(path);
      texts.texts.push_back(text);
    }
    list.insert(list.end(), {paths, texts});
  }

  const Results &results;
  const Discretization &discretization;
  const std::vector<Position> &probes = discretization.problem().detectors.probes;
  const std::vector<std::string> integrals = integral_names(discretization.problem().detectors);
  const Axes::value_type time;
  const Axes of_probes = with_group_axis(discretization, {"probe", probes.size()});
  Axes::value_type node;
  Axes field;
  std::vector<Dataset> list;
};

} // namespace

std::vector<Dataset> datasets_of(const Discretization &discretization, const Fields &fields)
{
  auto list = datasets_of_mesh(discretization, {&fields});
  add_tally_and_eigenvalue(discretization, {&fields}, list);
  const auto node = list.front().axes.front();
  for (Dataset &dataset : list)
    dataset.description = replace_all(dataset.description, "the mean of ", "");
  list.insert(list.end(),
              {{"t", "the time", {{"t", 1}}, {fields.time}},
               {"density",
                "the density",
                with_group_axis(discretization, node),
                {fields.density.data(), fields.density.data() + discretization.layout().n_nodes}},
               {"mass", "the integral of the density", {}, {fields.mass}},
               {"energy", "the integral of Pi(f^2)", {}, {fields.energy}}});
  for (const auto &[name, value] : discretization.observer().wall_currents(fields))
    list.push_back({name, "a current that leaves through a wall", {}, {value}});
  if (const std::size_t count = discretization.problem().detectors.probes.size(); count > 0)
    list.push_back({"probes", "the value of each probe",
                    with_group_axis(discretization, {"probe", count}), fields.probes});
  if (!fields.integrals.empty())
    list.push_back({"integrals",
                    "the value of each integral",
                    {{"integral", fields.integrals.size()}},
                    fields.integrals});
  return list;
}

std::vector<Dataset> datasets_of(const Discretization &discretization, const Fields &fields,
                                 const std::vector<QuantityGradients> &gradients)
{
  auto list = datasets_of(discretization, fields);
  add_gradients(discretization.space(), gradients,
                with_group_axis(discretization, list.front().axes.front()), list);
  return list;
}

std::string coordinates_of(const Dataset &dataset, const std::vector<Dataset> &all)
{
  const auto is_place = [](const std::string &name) {
    static const std::set<std::string> places = {"x", "y", "z", "probe_x", "probe_y", "probe_z"};
    return places.count(name) != 0;
  };
  std::vector<std::string> names;
  for (const auto &axis : dataset.axes)
    for (const Dataset &other : all)
      if (is_place(other.name) && !is_place(dataset.name) && other.name != axis.first &&
          other.axes[0] == axis)
        names.push_back(other.name);
  return join(names, " ");
}

std::vector<Dataset> datasets_of(const Results &results)
{
  return DatasetList(results).collect();
}

} // namespace MicroMacro::internal
