#pragma once

// The fields in a Progress of two or three dimensions. A checkpoint stores them after all else,
// node by node and cell by cell, so that no rank needs a whole field and any number of ranks can
// read them.

#include "ensemble/run.h"

namespace MicroMacro::internal {

class StoredFields {
public:
  /// The first two arguments must outlive this object. @p format is that of the checkpoint whose
  /// fields the progress has, or is to get.
  StoredFields(Progress &progress, const Discretization &discretization,
               std::uint32_t format = UINT32_MAX);

  /// The first format that has the current through the walls among its fields.
  static constexpr std::uint32_t format_with_wall_field = 5;

  /// Has the root @p write a record for each node, and then the nodes and the cells of each state:
  /// of the paths under way, and of the columns of a covariance.
  void save(const std::function<void(std::string_view)> &write) const;

  /// Reads the fields, and puts them in front of the values that cut() left. The root calls @p next
  /// for each record.
  void load(const std::function<std::string()> &next) const;

  /// Removes the fields from the progress, and leaves the values that are not at the nodes.
  void cut() const;

  /// Calls visit(list, n_fields) on each list of the progress that begins with fields of the nodes.
  template <typename Visitor>
  void for_each_list(Visitor visit) const
  {

    for (Sample *sample : {&progress.sample.whole_blocks, &progress.sample.open_block}) {
      for (RunningStatistics &at : sample->times) {
        visit(at.mean, n_observed);
        for (auto *list : {&at.squared_deviations, &at.lowest, &at.highest})
          visit(*list, 1);
      }
      for (auto &sketches : sample->sketches)
        visit(sketches, 1);
      for (auto &path : sample->paths)
        visit(path, sample->times.size());
    }
    for (PathProgress *path : paths)
      for (PathRecord &record : path->records) {
        visit(record.observed, n_observed);
        visit(record.spread.fields, record.spread.n_fields);
      }
  }

  /// The paths that may be under way.
  const std::array<PathProgress *, 2> paths;

private:
  template <typename Archive>
  void pass_node(Archive &archive, std::size_t node) const;

  void save_state(const BlockedState<double> &state,
                  const std::function<void(std::string_view)> &write) const;
  void load_state(const BlockedState<double> &state,
                  const std::function<std::string()> &next) const;
  template <typename RecordOf>
  void save_all(const char *axis, const RecordOf &record_of,
                const std::function<void(std::string_view)> &write) const;
  /// The panels of a covariance in low rank.
  std::vector<Panel *> panels() const;

  Progress &progress;
  const Discretization &discretization;
  /// The values of a field of the nodes, and those that one group has.
  const std::size_t n_values;
  const std::size_t n_nodes;
  const std::uint32_t format;
  const std::size_t n_observed;
};

} // namespace MicroMacro::internal
