#pragma once

#include <micromacro/base/expression.h>

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace dealii {
class ParameterHandler;
} // namespace dealii

namespace MicroMacro {

namespace internal {
class SectionScope;
} // namespace internal

/// One subsection of a `dealii::ParameterHandler`, in which a part declares and reads its keys.
///
/// Every reader throws an InputError that names the key.
class ParameterSection {
public:
  /// The shape of a value, which decides how lists are joined and paths are resolved.
  enum class Kind {
    text,            ///< A number, an expression, a list separated by commas, or other text.
    expression_list, ///< Expressions separated by semicolons.
    file,            ///< A path, relative to the parameter file.
    file_list,       ///< Such paths, separated by commas.
    directory        ///< A path, relative to the working directory.
  };

  /// Stands for the subsection that @p handler is in now. The handler must be in that subsection
  /// again at each later call.
  explicit ParameterSection(dealii::ParameterHandler &handler);

  /// A subsection of this one.
  ParameterSection subsection(const std::string &name) const;

  /// This section, with @p constants known in its numbers and expressions.
  ParameterSection with_constants(const std::map<std::string, double> &constants) const;

  /// Declares a key.
  void declare(const std::string &key, const std::string &default_value,
               const std::string &description, Kind kind = Kind::text) const;

  /// Declares a key that takes one of @p choices. The first is the default.
  void declare_choice(const std::string &key, const std::vector<std::string> &choices,
                      const std::string &description) const;

  /// The value as it was typed.
  std::string text(const std::string &key) const;

  /// The position of the value among @p choices.
  unsigned choice(const std::string &key, const std::vector<std::string> &choices) const;

  /// A finite number, which may be an expression in the constants.
  double number(const std::string &key) const;

  /// A whole number from @p lowest to @p highest.
  std::uint64_t integer(const std::string &key, std::uint64_t lowest, std::uint64_t highest) const;

  /// Numbers separated by commas.
  std::vector<double> numbers(const std::string &key) const;

  /// An expression in @p variables and the constants.
  Expression expression(const std::string &key, const std::vector<std::string> &variables) const;

  /// A list of expressions in @p variables and the constants, separated by semicolons.
  std::vector<Expression> expressions(const std::string &key,
                                      const std::vector<std::string> &variables) const;

  /// The path of a key, such as `Model/Scattering`, for an InputError.
  std::string path(const std::string &key) const;

  /// Whether the key with this path was read, through this section or any related to it.
  bool was_read(const std::string &path) const;

private:
  friend class internal::SectionScope;

  dealii::ParameterHandler *handler;
  std::vector<std::string> subsections;
  std::shared_ptr<const internal::SectionScope> scope;
};

} // namespace MicroMacro
