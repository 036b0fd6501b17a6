#include <micromacro/base/expression.h>

#include "expression/formula.h"
#include "input/section_scope.h"

namespace MicroMacro {

Expression::Expression(const std::string &parameter, const std::string &text,
                       const std::vector<std::string> &variables,
                       const std::map<std::string, double> &constants)
    : Expression(internal::Formula(parameter, text, internal::in_order(parameter, variables),
                                   {constants, {}}))
{
}

Expression::Expression(const internal::Formula &formula)
    : formula(std::make_shared<internal::Formula>(formula))
{
}

double Expression::operator()(double first, double second, double third) const
{
  return (*formula)({first, second, third});
}

bool Expression::uses(const std::string &name) const
{
  return formula->names().count(name) != 0;
}

} // namespace MicroMacro
