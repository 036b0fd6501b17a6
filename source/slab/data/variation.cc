#include "slab/data/variation.h"

#include "base/text.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

const char *const sensitivities_key = "Output/Sensitivities";
constexpr int unit_exponent = -13;

} // namespace

/// The differences at one spacing. Each measure of size is the largest over the entries.
struct ParameterDifferences::Differences {
  std::vector<double> derivatives;
  double size = 0;
  /// The change over one spacing.
  double signal = 0;
  /// By how much the two differences of second order disagree.
  double roughness = 0;
  /// The fourth difference, which also sees a feature between the neighbours.
  double bump = 0;
};

ParameterDifferences::ParameterDifferences(Variation variation, DataSampler &centre,
                                           const Velocities &velocities)
    : variation(std::move(variation)), centre(centre), velocities(velocities),
      relative_exponent((this->variation.value == 0 ? 0 : std::ilogb(this->variation.value)) +
                        unit_exponent)
{
  for (const DataSampler &other : nearest())
    centre.integrate_like(other);
  for (DataSampler &other : by_exponent[relative_exponent])
    other.integrate_like(centre);
}

const std::vector<DataSampler> &ParameterDifferences::neighbours(int exponent) const
{
  if (by_exponent.count(exponent) == 0) {
    std::vector<DataSampler> made;
    for (const double shift : {-2, -1, 1, 2}) {
      Problem problem = variation.problem_at(variation.value + std::ldexp(shift, exponent));
      problem.time = centre.problem.time;
      problem.velocity.quadrature = centre.problem.velocity.quadrature;
      if (problem.time.steady)
        problem.model.initial_condition = 0.;
      const Box &box = centre.features.box;
      const auto features = box[axis_x].width() > 0
                                ? DataFeatures(problem, box[axis_x], box[axis_t])
                                : DataFeatures();
      made.emplace_back(problem, features, *centre.grid, velocities).integrate_like(centre);
    }
    by_exponent.emplace(exponent, std::move(made));
  }
  return by_exponent.at(exponent);
}

ParameterDifferences::Differences
ParameterDifferences::differences(const std::vector<double> &values, const Sampler &sampler,
                                  int exponent) const
{
  std::vector<std::vector<double>> around;
  for (const DataSampler &other : neighbours(exponent))
    if (around.emplace_back(sampler(other)).size() != values.size())
      throw InputError(sensitivities_key, in_quotes(variation.name) + " changes a size");

  Differences found;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double near = (around[2][k] - around[1][k]) / 2;
    const double far = (around[3][k] - around[0][k]) / 4;
    const double bump = (around[0][k] + around[3][k] - 2 * values[k]) -
                        4 * (around[1][k] + around[2][k] - 2 * values[k]);
    found.derivatives.push_back(std::ldexp((4 * near - far) / 3, -exponent));
    found.size = std::max(found.size, std::abs(values[k]));
    found.signal = std::max(found.signal, std::abs(near));
    found.roughness = std::max(found.roughness, std::abs(near - far));
    found.bump = std::max(found.bump, std::abs(bump));
  }
  return found;
}

std::optional<ParameterDifferences::Differences>
ParameterDifferences::if_smooth(const std::vector<double> &values, const Sampler &sampler,
                                int exponent) const
{
  if (without_problem.count(exponent) != 0)
    return std::nullopt;
  try {
    Differences found = differences(values, sampler, exponent);
    // Smooth data give six digits of the derivative, apart from the rounding of their values.
    if (std::max(found.roughness, found.bump / 8) <= 1e-6 * found.signal + 4e-15 * found.size)
      return found;
  } catch (const InputError &) {
    // So far away, the parameter may be out of its range.
    if (by_exponent.count(exponent) == 0)
      without_problem.insert(exponent);
  }
  return std::nullopt;
}

std::vector<double> ParameterDifferences::derivatives(const std::vector<double> &values,
                                                      const Sampler &sampler) const
{
  const int top = std::max(relative_exponent, unit_exponent);
  std::optional<Differences> found;
  int exponent = top;
  while (exponent > relative_exponent && !(found = if_smooth(values, sampler, exponent)))
    exponent -= 6;

  // A jump that the parameter moves must stay within one cell, which may be tiny. A flat function,
  // such as a³ at 0, is all roughness but far below the spacing.
  for (int lower = 0; !found && lower <= 18; lower += 6) {
    exponent = relative_exponent - lower;
    found = differences(values, sampler, exponent);
    if (found->roughness >
        std::max({1e-2 * found->signal, 1e-11 * found->size, std::ldexp(1e-7, exponent)}))
      found.reset();
  }
  if (!found)
    throw InputError(sensitivities_key,
                     "the data on the mesh are not differentiable in " + in_quotes(variation.name));

  // If the data hardly change, the derivative would be mostly rounding, so wider spacings are
  // tried.
  for (; exponent >= top && exponent < top + 60 && found->signal < 1e-9 * found->size &&
         (variation.may_go_far || found->signal > 0);
       exponent += 12) {
    const auto wider = if_smooth(values, sampler, exponent + 12);
    if (!wider)
      break;
    found = wider;
  }
  return found->derivatives;
}

} // namespace MicroMacro::internal
