#pragma once

#include <micromacro/base/coefficient.h>

#include <string>
#include <vector>

namespace MicroMacro {

/// A function of x that has one of @p values in each layer, from @p left on. A layer of thickness 0
/// is skipped.
///
/// All functions of this header throw InputError on bad data, and so does a solver whose mesh or
/// run the data do not cover.
Coefficient layered(const std::vector<double> &thicknesses, const std::vector<double> &values,
                    double left = 0);

/// A function of x that is linear between the ascending points @p x. A repeated point is a jump.
Coefficient linear_in_x(const std::vector<double> &x, const std::vector<double> &values);

/// A function of time that is linear between the ascending times @p t. A repeated time is a jump.
Coefficient linear_in_t(const std::vector<double> &t, const std::vector<double> &values);

/// An @p expression in the columns of a table, and in the variable that its rows go by. The file
/// has the format of `Model/Tables`, and its layers begin at @p left.
Coefficient from_table(const std::string &path, const std::string &expression, double left = 0);

} // namespace MicroMacro
