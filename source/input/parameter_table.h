#pragma once

#include "expression/formula.h"
#include "input/assignments.h"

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
  /// The file and line that set the parameter last. Empty if none did.
  std::string place;
  /// The value that each file gave the parameter, and where.
  std::map<std::string, std::pair<std::string, std::string>> value_and_place_by_file;
};

/// The layer between what people type and deal.II's ParameterHandler, which holds the values.
class ParameterTable {
public:
  /// @p declare declares the parameters in an empty handler.
  explicit ParameterTable(const std::function<void(const ParameterSection &)> &declare);

  /// Whether the assignment names a declared parameter.
  bool knows(const Assignment &assignment) const;

  /// Sets a parameter. Throws an InputError with the assignment's file and line.
  void assign(const Assignment &assignment);

  /// Lets expressions call these @p functions, and lets `Model/Tables` and `Mesh/File` name these
  /// contents in place of @p files.
  void supply(const decltype(Symbols::functions) &functions,
              const std::map<std::string, std::string> &files);

  /// Adds to an error the file and line that set its parameter. A parameter at its default gets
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
