#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

namespace MicroMacro::internal {

/// The materials of a mesh, or its walls, as the user knows them: by a number, and perhaps a name.
///
/// Inside the solver each cell and each face has one *id*. That is the number of its group, or 0 if
/// it has none. Where groups overlap, each combination of them has an id, and a group has several.
struct PhysicalGroups {
  struct Group {
    /// Such as "1" or "1 (fuel)", for messages.
    std::string label() const;

    unsigned number = 0;
    std::string name = {};
    /// False if the file has only the name, and the number just counts its groups.
    bool has_own_number = true;
    /// Empty if no cell and no face of a wall belongs to the group.
    std::set<unsigned> ids = {};
    /// Whether a group of faces has some that lie on no wall.
    bool has_inner_faces = false;
  };

  /// One group without a name for each of the @p ids.
  static PhysicalGroups of_ids(std::string noun, const std::set<unsigned> &ids);

  const Group *numbered(double number) const;
  /// The ids of the groups with this name. Letter case and signs count only if they tell two groups
  /// apart. Empty if there is no such group.
  std::optional<std::set<unsigned>> ids_named(const std::string &name) const;
  std::set<unsigned> all_ids() const;
  /// Whether any cell or face is in several groups.
  bool overlap() const;
  /// Whether the file has given any group a name and no number.
  bool lack_numbers() const;

  /// The words "the mesh has no …; it has …", for the @p wanted name or number.
  std::string lack_of(const std::string &wanted) const;
  /// What is doubtful about giving a group by this @p number: the mesh lacks it, or the file has
  /// only names.
  std::optional<std::string> doubt_about(double number) const;

  /// "material" or "wall".
  std::string noun;
  /// In the order of their numbers.
  std::vector<Group> groups;
};

struct MeshGroups {
  PhysicalGroups materials;
  PhysicalGroups walls;
};

/// A group's name with '_' for each ASCII character that is no letter or digit.
std::string as_identifier(std::string name);

} // namespace MicroMacro::internal
