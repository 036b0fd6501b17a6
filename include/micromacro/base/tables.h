#pragma once

#include <micromacro/base/coefficient.h>

#include <string>
#include <vector>

namespace MicroMacro {

/// A function of x that has one of @p values in each layer, from @p left on.
/// Like the others here it throws InputError, and so does a solver whose mesh or run it does not
/// cover.
Coefficient layered(const std::vector<double> &thicknesses, const std::vector<double> &values,
                    double left = 0);

/// Linear between the ascending points @p x, of which a repeated one is a jump.
Coefficient linear_in_x(const std::vector<double> &x, const std::vector<double> &values);

/// The same in time.
Coefficient linear_in_t(const std::vector<double> &t, const std::vector<double> &values);

/// An @p expression in the columns of a file such as `Model/Tables` names, and in its key.
Coefficient from_table(const std::string &path, const std::string &expression, double left = 0);

} // namespace MicroMacro
