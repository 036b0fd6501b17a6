#include <micromacro/driver/settings.h>

#include "accuracy/parameters.h"
#include "base/limits.h"
#include "driver/settings_parameters.h"
#include "ensemble/parameters.h"
#include "input/section_scope.h"
#include "problem/model_parameters.h"
#include "problem/parameters.h"

#include <micromacro/base/error.h>

namespace MicroMacro {

namespace internal {

void declare_settings(const ParameterSection &root)
{
  declare_problem(root);
  declare_accuracy(root);
  declare_ensemble(root);
}

Settings read_settings(const ParameterSection &root)
{
  const EnsembleSettings ensemble = read_ensemble(root);
  const AccuracySettings accuracy = read_accuracy(
      root, ensemble.method == Method::moments && ensemble.rank != EnsembleSettings::full_rank);
  return {read_problem(root, accuracy.tolerance.has_value()), ensemble, accuracy};
}

} // namespace internal

void declare_parameters(dealii::ParameterHandler &handler)
{
  internal::declare_settings(ParameterSection(handler));
}

Settings parse_parameters(dealii::ParameterHandler &handler,
                          const std::map<std::string, double> &constants)
{
  const ParameterSection root(handler);
  const auto known = internal::read_constants(root, constants);
  for (const auto &constant : constants)
    if (known.count(constant.first) == 0)
      throw InputError("Model/Constants", "there is no constant '" + constant.first + "'");
  return internal::read_settings(internal::with_tables(root.with_constants(known), 0));
}

Settings parse_domain_parameters(dealii::ParameterHandler &handler, unsigned dimension,
                                 bool walls_by_id)
{
  internal::limits::require_range("Mesh/Dimension", dimension, 2, 3);
  const ParameterSection root(handler);
  auto scope = internal::SectionScope::of(root);
  scope.dimension = dimension;
  scope.has_mesh_file = walls_by_id;
  return internal::read_settings(
      internal::with_tables(internal::with_own_constants(scope.applied_to(root), {}), 0));
}

} // namespace MicroMacro
