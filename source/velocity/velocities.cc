#include "velocity/velocities.h"

#include "base/limits.h"
#include "base/text.h"

#include <micromacro/base/error.h>
#include <micromacro/velocity/velocity_settings.h>

#include <deal.II/base/quadrature_lib.h>

namespace MicroMacro::internal {

Velocities::Velocities(const VelocitySettings &settings)
{
  const bool is_telegraph = settings.quadrature == VelocityRule::telegraph;
  const bool on_halves = settings.quadrature == VelocityRule::double_gauss;
  const unsigned n = is_telegraph ? 2 : settings.points;
  limits::require_range("Velocity/Points", n, 2, limits::velocities);
  if (on_halves && n % 2 != 0)
    throw InputError("Velocity/Points", concat("double-gauss needs an even number, not ", n));

  // deal.II's rules are on [0, 1]. Mirroring the upper half makes Π(v) vanish exactly.
  const dealii::QGauss<1> rule(on_halves ? n / 2 : n);
  v.resize(n);
  weights.resize(n);
  for (unsigned j = n / 2; j < n; ++j) {
    const unsigned q = on_halves ? j - n / 2 : j;
    const double speed = on_halves ? rule.point(q)[0] : 2 * rule.point(q)[0] - 1;
    v[n - 1 - j] = is_telegraph ? -1 : -speed;
    v[j] = 2 * j + 1 == n ? 0 : -v[n - 1 - j];
    weights[j] = weights[n - 1 - j] = on_halves ? rule.weight(q) / 2 : rule.weight(q);
  }
  for (unsigned j = 0; j < n; ++j)
    flux_weights.push_back(weights[j] * v[j]);
}

} // namespace MicroMacro::internal
