#pragma once

#include "base/position.h"

#include <optional>
#include <string>
#include <vector>

namespace MicroMacro::internal {

enum class ElementKind { point, line, triangle, quadrilateral, tetrahedron, prism, hexahedron };

/// Where the nodes of an element of a mesh file lie.
///
/// All formats number the corners alike: around a triangle or a quadrilateral, and then around the
/// one above it. They differ in the order of the other nodes. So a layout lists the *parts* that
/// have nodes, in the order of the file, each by its corners: "0 1 2 01 12 20" is a triangle's
/// corners followed by its edges.
struct ElementLayout {
  unsigned dimension() const;
  /// The position of each node in the unit cell.
  std::vector<Position> unit_nodes() const;
  /// The nodes that are the corners, in the order of a MeshLists::Element.
  std::vector<std::size_t> corner_nodes() const;

  bool operator==(const ElementLayout &other) const
  {
    return kind == other.kind && order == other.order && parts == other.parts;
  }

  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(kind, order, parts);
  }

  ElementKind kind = ElementKind::point;
  unsigned order = 1;
  std::string parts;
};

/// The programs whose orders of the nodes are known.
enum class NodeOrder { gmsh, vtk, abaqus, ideas };

/// The layout of an element with this many nodes, if the format has one of order 1 to 3. The nodes
/// inside the faces and the cell may be missing.
std::optional<ElementLayout> layout_of(NodeOrder format, ElementKind kind, std::size_t n_nodes);

} // namespace MicroMacro::internal
