#include "slab/data/data_features.h"

#include "velocity/varying_kernel.h"

namespace MicroMacro::internal {

namespace {

FeatureScan scan(const Coefficient &coefficient, const Box &box)
{
  const Formula &formula = Formula::of(coefficient);
  for (const unsigned axis : {axis_x, axis_t})
    formula.require_cover(axis, box[axis]);
  return {formula, box};
}

Box at_start(Box box)
{
  box[axis_t] = {};
  return box;
}

} // namespace

DataFeatures::DataFeatures(const Problem &problem, const Span &x, const Span &t)
{
  box[axis_x] = x;
  box[axis_v] = {-1, 1};
  scan_cross_sections(problem.model);
  initial_condition = scan(problem.model.initial_condition, box);
  if (const auto *varying = dynamic_cast<const VaryingKernel *>(problem.velocity.kernel.get())) {
    // A kernel's second and third velocity stand in the places of the other components.
    Box velocities = box;
    velocities[axis_vy] = velocities[axis_vz] = box[axis_v];
    for (const Coefficient &number : varying->coefficients({{x.low + M_1_PI * x.width()}}))
      kernel.merge(scan(number, velocities)[axis_x]);
  }
  for (const PointSource &one : problem.model.point_sources)
    if (const double at = one.place[0];
        at > x.low && at < x.high && are_apart(at, x.low) && are_apart(at, x.high)) {
      Features own;
      own.breaks = {{at, at, at, true}};
      point_sources.merge(own);
    }
  scan_loads(problem, t);
}

void DataFeatures::scan_cross_sections(const Model &model)
{
  scattering = scan(model.scattering, at_start(box));
  absorption = scan(model.absorption, at_start(box));
}

void DataFeatures::scan_loads(const Problem &problem, const Span &t, bool in_time_only)
{
  box[axis_t] = t;
  Features in_time;
  std::vector<Coefficient> loads;
  const auto add = [&](FeatureScan &found, const Coefficient &load, const Box &over,
                       bool is_known) {
    if (is_known) {
      Formula::of(load).require_cover(axis_t, t);
      found.rescan(axis_t, t);
    } else {
      found = scan(load, over);
    }
    in_time.merge(found[axis_t]);
    loads.push_back(load);
  };
  add(source, problem.model.source, box, in_time_only);
  for (const PointSource &one : problem.model.point_sources) {
    FeatureScan strength;
    Box place = box;
    place[axis_x] = {one.place[0], one.place[0]};
    add(strength, one.strength, place, false);
  }
  for (const std::size_t side : {0, 1}) {
    const BoundaryEnd &end = end_of(problem, side);
    Box wall = box;
    wall[axis_x].low = wall[axis_x].high = side == 0 ? box[axis_x].low : box[axis_x].high;
    wall[axis_v] = side == 0 ? Span{0, 1} : Span{-1, 0};
    if (end.kind == BoundaryKind::inflow)
      add(inflows[side], end.inflow, wall, in_time_only);
    FeatureScan beam;
    add(beam, end.beam, wall, false);
  }
  timed = TimedData(in_time, loads, box);
}

Features DataFeatures::in_x() const
{
  Features all = kernel;
  all.merge(point_sources);
  for (const FeatureScan *one : {&scattering, &absorption, &initial_condition, &source})
    all.merge((*one)[axis_x]);
  return all;
}

Features DataFeatures::in_v() const
{
  if (in_v_of_carrier)
    return *in_v_of_carrier;
  Features all;
  for (const FeatureScan *one : {&initial_condition, &source, &inflows[0], &inflows[1]})
    all.merge((*one)[axis_v]);
  return all;
}

std::vector<std::string> DataFeatures::incomplete() const
{
  std::vector<std::string> keys;
  for (const auto &[key, found] : {std::pair{"Model/Scattering", &scattering},
                                   {"Model/Absorption", &absorption},
                                   {"Model/Initial condition", &initial_condition},
                                   {"Model/Source", &source},
                                   {"Boundary/Left inflow", &inflows[0]},
                                   {"Boundary/Right inflow", &inflows[1]}})
    if (!((*found)[axis_x].is_complete && (*found)[axis_v].is_complete &&
          (*found)[axis_t].is_complete))
      keys.emplace_back(key);
  return keys;
}

} // namespace MicroMacro::internal
