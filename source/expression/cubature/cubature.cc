#include "expression/cubature/cubature.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// The halving ends after this many boxes, besides the patches themselves.
constexpr double most_halvings = 40'000;
/// A narrower box would keep too few digits of its points.
constexpr double least_box_width = 1e-12;

bool can_be_halved(const BoxIntegral &integral)
{
  return integral.box.high[integral.axis_to_halve] - integral.box.low[integral.axis_to_halve] >
         least_box_width;
}

} // namespace

double tolerance_of_each(double count)
{
  constexpr double loosest = 3e-3;
  return std::min(cubature_tolerance * std::sqrt(std::max(count, 1.)), loosest);
}

Cubature::Cubature(const Formula &formula, const Patches &patches, double time, double tolerance,
                   const Communicator &team)
    : of_patches(patches.size()), formula(formula), patches(patches), time(time)
{
  for (std::size_t patch = 0; patch < patches.size(); ++patch)
    if (const BoxIntegral whole = BoxRule(formula, patches, patch, time).integrate({});
        whole.size > 0 || whole.error > 0)
      boxes.push_back(whole);
  const double most_boxes = team.sum(boxes.size()) + most_halvings;
  // Each round decides by sums over all ranks, so that the result does not depend on the partition.
  while (true) {
    double largest = 0;
    double largest_to_halve = 0;
    for (const BoxIntegral &box : boxes) {
      largest = std::max(largest, box.error);
      largest_to_halve = std::max(largest_to_halve, can_be_halved(box) ? box.error : 0);
    }
    largest = team.maximum(largest);
    largest_to_halve = team.maximum(largest_to_halve);
    std::array<double, 3> sums = {0, 0, static_cast<double>(boxes.size())};
    for (const BoxIntegral &box : boxes) {
      sums[0] += box.size;
      sums[1] += box.error > 0 ? std::pow(box.error / largest, 2) : 0;
    }
    team.sum(sums.data(), sums.size());
    size = sums[0];
    relative_error = largest > 0 ? largest * std::sqrt(sums[1]) / size : 0;
    relative_error = relative_error > tolerance ? relative_error : 0;
    if (relative_error == 0 || sums[2] > most_boxes || !(largest_to_halve > largest / 10))
      break;
    // An irrational share keeps equal errors of symmetric boxes from lying on the threshold.
    halve_boxes(M_1_PI * largest_to_halve);
  }

  std::stable_sort(boxes.begin(), boxes.end(),
                   [](const BoxIntegral &a, const BoxIntegral &b) { return a.patch < b.patch; });
  for (const BoxIntegral &box : boxes) {
    PatchIntegral &sum = of_patches[box.patch];
    sum = {sum.value + box.value, sum.size + box.size, sum.has_jump || box.has_jump};
  }
}

void Cubature::halve_boxes(double least_error)
{
  for (std::size_t k = 0, end = boxes.size(); k < end; ++k) {
    const BoxIntegral whole = boxes[k];
    if (whole.error < least_error || !can_be_halved(whole))
      continue;
    const unsigned axis = whole.axis_to_halve;
    UnitBox lower = whole.box;
    UnitBox upper = whole.box;
    lower.high[axis] = upper.low[axis] = (whole.box.low[axis] + whole.box.high[axis]) / 2;
    const BoxRule rule(formula, patches, whole.patch, time);
    boxes[k] = rule.integrate(lower);
    boxes.push_back(rule.integrate(upper));
    // The two rules of a box may agree by chance, so a halving is not trusted to gain more than it
    // does at a kink. Only a half that has left the feature behind gains far more.
    constexpr double gain_at_kink = 5;
    constexpr double most_chance = 200;
    for (BoxIntegral *half : {&boxes[k], &boxes.back()})
      half->error = std::clamp(whole.error / gain_at_kink, half->error, most_chance * half->error);
    // The jump may lie just where the box is cut.
    boxes[k].has_jump = boxes[k].has_jump || whole.has_jump;
  }
}

void Cubature::for_each_part(std::size_t patch, const BoxRule::Visitor &visit) const
{
  const BoxRule rule(formula, patches, patch, time);
  auto box = std::partition_point(boxes.begin(), boxes.end(),
                                  [&](const BoxIntegral &one) { return one.patch < patch; });
  for (; box != boxes.end() && box->patch == patch; ++box)
    if (box->size > 0)
      rule.for_each_part(box->box, visit);
}

} // namespace MicroMacro::internal
