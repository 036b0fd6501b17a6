#pragma once

#include "expression/formula.h"

#include <micromacro/base/parameter_section.h>

#include <optional>

namespace MicroMacro {
struct Library;
} // namespace MicroMacro

namespace MicroMacro::internal {

/// Bits beside those of the axes. With a library, the first lets an expression use `group` and its
/// energies, and the second the cross sections.
constexpr unsigned of_group = bit(n_axes);
constexpr unsigned of_cross_sections = bit(n_axes + 1);

/// Makes up to three @p names the first arguments of a formula, in their order.
Variables in_order(const std::string &parameter, const std::vector<std::string> &names);

/// What the readers of a ParameterSection know besides the text of its values: the dimension, the
/// constants and the tables.
class SectionScope {
public:
  static const SectionScope &of(const ParameterSection &section) { return *section.scope; }

  /// A copy of @p section with this scope in place of its own.
  ParameterSection applied_to(ParameterSection section) const
  {
    section.scope = std::make_shared<SectionScope>(*this);
    return section;
  }

  /// Copies the keys that @p declare declares, with their values in @p section, into a handler of
  /// their own.
  static std::shared_ptr<const ParameterSection> copy_of(const ParameterSection &section,
                                                         void (*declare)(const ParameterSection &));

  /// The variables of a coefficient that may depend on @p axes, in this dimension.
  Variables variables(unsigned axes) const;

  /// Parses a value with the variables @p own. A number of a kernel may also use the position, and
  /// is then evaluated at `position`.
  Formula parse(const std::string &parameter, const std::string &text, const Variables &own) const;

  /// Records what is doubtful about the ids in a @p formula that the solver itself will not see.
  void warn_of_ids(const Formula &formula) const;

  /// Thrown by parse() for a value that uses the position while none is set.
  struct NeedsPosition {};

  /// What has been read from one handler. All its sections share this.
  struct Records {
    std::set<std::string> paths_read;
    std::set<std::string> paths_assigned;
    std::set<std::string> warnings;
    /// What a value of `auto` turned out to mean.
    std::map<std::string, std::string> resolved;
    /// The path and the text of each table. A table is read once, so that the whole run sees the
    /// same text.
    std::vector<std::pair<std::string, std::string>> tables;
    /// The bytes of each file of the library.
    std::vector<std::string> library_files;
    /// Tables and meshes that a caller gives in the place of files, by their file names.
    std::map<std::string, std::string> supplied_files;
    /// The keys that were declared, with their subsections.
    std::vector<std::vector<std::string>> declared;
  };

  Symbols symbols;
  unsigned dimension = 1;
  bool has_mesh_file = false;
  /// What `auto` means for Velocity/Points in three dimensions.
  unsigned automatic_order_in_space = 4;
  /// The library, or null, and the placeholders that the bits of_group and of_cross_sections allow.
  std::shared_ptr<const Library> library;
  std::vector<std::string> group_names;
  std::vector<std::string> cross_section_names;
  /// The ends of the layers of all tables.
  std::vector<double> layer_ends;
  std::shared_ptr<Records> records = std::make_shared<Records>();

  /// Not null while a kernel is read, whose numbers may depend on the position. It collects the
  /// functions of the position that they use.
  std::shared_ptr<std::map<std::string, Coefficient>> varying;
  std::optional<PhasePoint> position;
};

/// The value of a key, as a coefficient that may depend on @p axes.
Coefficient read_coefficient(const ParameterSection &section, const std::string &key,
                             unsigned axes);

/// Whether the value is `auto`.
bool is_automatic(const ParameterSection &section, const std::string &key);

/// Reads a whole number, for which `auto` means the entry of @p automatic for this dimension.
std::uint64_t read_count(const ParameterSection &section, const std::string &key,
                         const std::array<std::uint64_t, 3> &automatic, std::uint64_t lowest,
                         std::uint64_t highest);

/// Records the @p value that `auto` turned out to mean in this run.
void resolve(const ParameterSection &section, const std::string &key, const std::string &value);

} // namespace MicroMacro::internal
