#pragma once

#include "mesh/formats/element_layout.h"

#include <cstdint>

namespace MicroMacro::internal {

inline constexpr const char *mesh_file_key = "Mesh/File";

/// What a mesh file lists, whatever its format.
struct MeshFile {
  struct Element {
    template <typename Archive>
    void serialize(Archive &archive)
    {
      archive(layout, nodes, groups);
    }

    /// An index into `layouts`.
    std::uint32_t layout = 0;
    std::vector<std::uint32_t> nodes;
    /// The numbers of its physical groups. Each dimension has groups of its own.
    std::vector<unsigned> groups;
  };

  struct GroupName {
    template <typename Archive>
    void serialize(Archive &archive)
    {
      archive(dimension, number, name, has_own_number);
    }

    unsigned dimension = 0;
    unsigned number = 0;
    std::string name;
    /// False if the format has only names, so that the reader has counted the groups.
    bool has_own_number = true;
  };

  /// Pairs of nodes that a periodic map takes into each other.
  using PeriodicLink = std::vector<std::array<std::uint32_t, 2>>;

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(nodes, layouts, elements, names, periodic_links, marks_walls_by_nodes);
  }

  /// The index of a @p layout, which is added if it is new.
  std::uint32_t index_of(const ElementLayout &layout);
  unsigned dimension_of(const Element &element) const
  {
    return layouts[element.layout].dimension();
  }

  std::vector<Position> nodes;
  std::vector<ElementLayout> layouts;
  std::vector<Element> elements;
  std::vector<GroupName> names;
  std::vector<PeriodicLink> periodic_links;
  /// Whether groups of points stand for the walls between them, if no face is in a group.
  bool marks_walls_by_nodes = false;
};

/// Reads a mesh file from its @p bytes. Its first bytes or the ending of its @p path tell the
/// format. Throws an InputError if it is damaged, or in a format that is not read.
MeshFile read_mesh_file(const std::string &path, const std::string &bytes, unsigned dimension);

} // namespace MicroMacro::internal
