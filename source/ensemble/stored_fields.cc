#include "ensemble/stored_fields.h"

namespace MicroMacro::internal {

StoredFields::StoredFields(Progress &progress, const Discretization &discretization,
                           std::uint32_t format)
    : paths{&progress.moments.mean, &progress.sample.next}, progress(progress),
      discretization(discretization), n_values(discretization.layout().n_nodes),
      n_nodes(n_values / discretization.space().n_groups()), format(format),
      n_observed(
          discretization.observer().n_observed_fields() -
          (format < format_with_wall_field && discretization.observer().has_wall_field() ? 1 : 0))
{
}

/// Writes or reads all values of one node.
template <typename Archive>
void StoredFields::pass_node(Archive &archive, std::size_t node) const
{
  for_each_list([&](auto &list, std::size_t n_fields) {
    for (std::size_t k = node; k < n_fields * n_values; k += n_nodes)
      archive(list[k]);
  });
}

std::vector<Panel *> StoredFields::panels() const
{
  std::vector<Panel *> all;
  for (auto *list : {&progress.moments.factor.columns, &progress.moments.factor.lost})
    for (Panel &panel : *list)
      all.push_back(&panel);
  return all;
}

template <typename RecordOf>
void StoredFields::save_all(const char *axis, const RecordOf &record_of,
                            const std::function<void(std::string_view)> &write) const
{
  const auto typical = static_cast<std::size_t>(discretization.team().maximum(record_of(0).size()));
  discretization.space().numbering(axis)->collect(
      typical, [&](std::size_t entry, std::string &bytes) { bytes += to_bytes(record_of(entry)); },
      write);
}

void StoredFields::save_state(const BlockedState<double> &state,
                              const std::function<void(std::string_view)> &write) const
{
  const auto of_node = [&](std::size_t node) {
    ArchiveWriter writer;
    for (std::size_t k = node; k < n_values; k += n_nodes)
      writer(state.rho[k]);
    return writer.bytes;
  };
  const auto of_cell = [&](std::size_t cell) {
    return to_bytes(discretization.space().cell_values(state.blocks[0], cell));
  };
  save_all("node", of_node, write);
  save_all("cell", of_cell, write);
}

void StoredFields::save(const std::function<void(std::string_view)> &write) const
{
  const auto of_node = [&](std::size_t node) {
    ArchiveWriter writer;
    pass_node(writer, node);
    return writer.bytes;
  };
  save_all("node", of_node, write);
  for (const PathProgress *progress_of : paths)
    if (progress_of->path)
      progress_of->path->state.access(
          [&](const BlockedState<double> &state) { save_state(state, write); });
  for (const Panel *panel : panels())
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      auto column = column_of(*panel, lane);
      save_state(ViewOfFlatState(discretization.layout(), column.data()), write);
    }
}

void StoredFields::load_state(const BlockedState<double> &state,
                              const std::function<std::string()> &next) const
{
  const Space &space = discretization.space();
  space.numbering("node")->distribute(next, [&](std::size_t node, std::string_view bytes) {
    ArchiveReader reader(bytes);
    for (std::size_t k = node; k < n_values; k += n_nodes)
      reader(state.rho[k]);
  });
  std::vector<double> values;
  space.numbering("cell")->distribute(next, [&](std::size_t cell, std::string_view bytes) {
    from_bytes(bytes, values);
    space.set_cell_values(state.blocks[0], cell, values);
  });
}

void StoredFields::load(const std::function<std::string()> &next) const
{
  for_each_list([&](auto &list, std::size_t n_fields) {
    list.insert(list.begin(), n_fields * n_values, {});
  });
  const Numbering &nodes = *discretization.space().numbering("node");
  nodes.distribute(next, [&](std::size_t node, std::string_view bytes) {
    ArchiveReader reader(bytes, format);
    pass_node(reader, node);
  });
  for (const PathProgress *progress_of : paths)
    if (progress_of->path)
      progress_of->path->state.access(
          [&](const BlockedState<double> &state) { load_state(state, next); });
  std::vector<double> column(panels().empty() ? 0 : discretization.layout().size());
  for (Panel *panel : panels()) {
    panel->resize(column.size());
    for (std::size_t lane = 0; lane < n_lanes; ++lane) {
      load_state(ViewOfFlatState(discretization.layout(), column.data()), next);
      for (std::size_t k = 0; k < column.size(); ++k)
        (*panel)[k][lane] = column[k];
    }
  }
}

void StoredFields::cut() const
{
  for (Panel *panel : panels())
    *panel = {};
  for_each_list([&](auto &list, std::size_t n_fields) {
    list.erase(list.begin(), list.begin() + n_fields * n_values);
  });
}

} // namespace MicroMacro::internal
