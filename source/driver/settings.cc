#include <micromacro/driver/settings.h>

#include "ensemble/parameters.h"
#include "time/parameters.h"
#include "input/model_parameters.h"

#include <micromacro/base/error.h>

namespace MicroMacro {

void declare_parameters(dealii::ParameterHandler &handler)
{
  const ParameterSection root(handler);
  internal::declare_problem(root);
  internal::declare_ensemble(root);
}

Settings parse_parameters(dealii::ParameterHandler &handler,
                          const std::map<std::string, double> &constants)
{
  const ParameterSection root(handler);
  const auto known = internal::read_constants(root, constants);
  for (const auto &constant : constants)
    if (known.count(constant.first) == 0)
      throw InputError("Model/Constants", "there is no constant '" + constant.first + "'");
  return {internal::read_problem(root, constants),
          internal::read_ensemble(root.with_constants(known))};
}

} // namespace MicroMacro
