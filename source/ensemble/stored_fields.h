#pragma once

// The fields of a Progress beyond a slab. A checkpoint has them node by node and cell by cell after
// all else, so that no rank needs the whole of one, and any ranks can read them.

#include "ensemble/run.h"

namespace MicroMacro::internal {

class StoredFields {
public:
  /// Both must outlive this object.
  StoredFields(Progress &progress, const Discretization &discretization);

  /// Has the root @p write a record for each node, and then for each cell of each path under way.
  void save(const std::function<void(std::string_view)> &write) const;

  /// Puts the fields in front of the values that are left by cut(). The root reads @p next records.
  void load(const std::function<std::string()> &next) const;

  /// Leaves the values that are not at the nodes.
  void cut() const;

  /// Keeps this rank's part of the whole fields that format 2 has.
  void keep_own_part() const;

  /// The paths that may be under way.
  const std::array<PathProgress *, 2> paths;

private:
  template <typename Visitor>
  void for_each_list(Visitor visit) const;
  template <typename Archive>
  void pass_node(Archive &archive, std::size_t node) const;

  Progress &progress;
  const Discretization &discretization;
  const std::size_t n_nodes;
};

} // namespace MicroMacro::internal
