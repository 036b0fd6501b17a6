#include "mesh/halo.h"

namespace MicroMacro::internal {

void Halo::fill(double *field) const
{
  std::vector<double> values(copied.size());
  for (std::size_t k = 0; k < copied.size(); ++k)
    values[k] = field[copied[k]];
  values = routes.reply(std::move(values));
  std::copy(values.begin(), values.end(), field + n_own);
}

void Halo::add_to_owners(double *field) const
{
  const auto values = routes.send(std::vector(field + n_own, field + n_own + owners.size()));
  std::fill_n(field + n_own, owners.size(), 0.);
  for (std::size_t k = 0; k < copied.size(); ++k)
    field[copied[k]] += values[k];
}

} // namespace MicroMacro::internal
