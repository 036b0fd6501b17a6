#include "ensemble/moments/column_view.h"

namespace MicroMacro::internal {

std::vector<double> ColumnReader::observed(std::vector<double> column) const
{
  // A state of groups has its time among its values, on which the weights of integrals may depend.
  for (std::size_t k = 0; k < roles.size(); ++k)
    if (roles[k].site == UnknownRole::unused)
      column[k] = mean[k];
  return discretization.observer().observed_of(std::move(column));
}

std::vector<double> ColumnReader::results(const std::vector<double> &observed) const
{
  std::vector<double> values(observed.data(), observed.data() + n_nodes());
  for (const double value :
       read_detectors(discretization.space(), [&](std::size_t k) { return observed[k]; }))
    values.push_back(value);
  return values;
}

double ColumnReader::energy(const std::vector<double> &observed) const
{
  return discretization.observer().fields(time, observed).energy;
}

std::vector<double> column_of(const Panel &panel, std::size_t lane)
{
  std::vector<double> column(panel.size());
  for (std::size_t k = 0; k < panel.size(); ++k)
    column[k] = panel[k][lane];
  return column;
}

} // namespace MicroMacro::internal
