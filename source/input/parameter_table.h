#pragma once

#include "input/assignments.h"
#include "input/formula.h"

#include <micromacro/base/error.h>
#include <micromacro/base/parameter_section.h>

#include <functional>

namespace MicroMacro::internal {

/// A declared parameter, and what the input made of it.
struct ParameterEntry {
  std::string path() const;

  /// The subsections, and then the key.
  std::vector<std::string> names;
  ParameterSection::Kind kind = ParameterSection::Kind::text;
  std::vector<std::string> choices;
  std::string default_value;
  std::string description;

  std::string value;
  /// Where it was set last, if it was.
  std::string place;
  /// What each file set it to.
  std::map<std::string, std::pair<std::string, std::string>> value_and_place_by_file;
};

/// The layer between what people type and deal.II's ParameterHandler, which holds the values.
class ParameterTable {
public:
  /// @p declare declares the parameters in an empty handler.
  explicit ParameterTable(const std::function<void(const ParameterSection &)> &declare);

  /// Whether the assignment is to a declared parameter.
  bool knows(const Assignment &assignment) const;

  /// Throws an InputError with the assignment's place.
  void assign(const Assignment &assignment);

  /// Lets the values call these functions, and name these texts as tables.
  void supply(const decltype(Symbols::functions) &functions,
              const std::map<std::string, std::string> &tables);

  /// The error, with the place where its parameter was set. A parameter at its default gets
  /// @p main_file.
  InputError located(const InputError &error, const std::string &main_file) const;

  /// The parameters that were changed from their defaults but never read.
  std::vector<std::string> without_effect() const;

  const std::vector<ParameterEntry> &entries() const { return table; }
  const ParameterSection &root() const { return section; }

private:
  ParameterEntry *find(const Assignment &assignment);
  std::string hint_for(const std::vector<std::string> &known, const std::string &name) const;

  std::shared_ptr<dealii::ParameterHandler> handler;
  ParameterSection section;
  std::vector<ParameterEntry> table;
};

} // namespace MicroMacro::internal
