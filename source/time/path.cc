#include "time/path.h"

#include "algebra/dual.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace MicroMacro::internal {

RunError not_finite_error(const std::string &subject, double time)
{
  return RunError{concat("the values stopped being finite at t = ", time, " in ", subject)};
}

template <typename Scalar>
Path<Scalar>::Path(const StateLayout &layout, const std::vector<Scalar> &start, std::string subject)
    : state(layout), subject(std::move(subject)), n_nodes(layout.n_nodes)
{
  if (!start.empty())
    state.assign(start);
}

template <typename Scalar>
void Path<Scalar>::advance(const SplittingStage<Scalar> &stage, const Scalar *factor)
{
  work.resize(stage.stepper.work_size);
  state.access([&](const BlockedState<Scalar> &view) {
    stage.stepper.advance_path(view, factor, stage.start, work.data());
    if (!std::all_of(view.rho, view.rho + n_nodes, [](const Scalar &rho) {
          return std::isfinite(value_of(rho)) && std::isfinite(derivative_of(rho));
        }))
      throw not_finite_error(subject, stage.end);
  });
}

template <typename Scalar>
void Path<Scalar>::advance_mean(const OutputInterval<Scalar> &interval, const Interrupt &interrupt)
{
  for (std::uint64_t k = 0; k < interval.n_stages(); ++k) {
    interrupt.poll();
    advance_mean(interval.stage(k));
  }
}

std::vector<double> factor_of_path(const NoiseField &noise, const BrownianPaths &paths,
                                   std::uint64_t realization, const SplittingStage<double> &stage,
                                   NoiseBuffers &buffers, const std::vector<double> *normals)
{
  if (!stage.noise_step || noise.is_zero() || std::isinf(stage.end))
    return stage.stepper.mean_factor;
  const std::size_t lane = realization % n_lanes;
  if (normals == nullptr)
    paths.draw(realization - lane, *stage.noise_step, buffers);
  else
    for (std::size_t k = 0; k < normals->size(); ++k)
      std::fill_n(buffers.normals[k].values, n_lanes, (*normals)[k]);
  noise.make_factor(stage.law, buffers);
  std::vector<double> factor(buffers.factor.size());
  for (std::size_t site = 0; site < factor.size(); ++site)
    factor[site] = buffers.factor[site][lane];
  return factor;
}

std::string name_of_mean(const NoiseField &noise)
{
  return noise.is_zero() ? "realization 0" : "the exact mean";
}

template <typename Scalar>
void follow_mean(Path<Scalar> &path, StepperCache<Scalar> cache, const Schedule &schedule,
                 const Interrupt &interrupt, const std::function<void(double time)> &at_output)
{
  for (const Segment &segment : schedule) {
    cache.keep_at_most(3);
    path.advance_mean(OutputInterval<Scalar>(cache, {segment}), interrupt);
    if (segment.ends_at_output != 0)
      at_output(segment.end);
  }
}

std::vector<Fields> mean_fields(const Discretization &discretization, const Schedule &schedule,
                                const Interrupt &interrupt)
{
  Path<double> path(discretization.layout(), discretization.initial_state(),
                    name_of_mean(discretization.noise()));
  std::vector<Fields> means;
  const auto record = [&](double time) {
    means.push_back(
        discretization.observer().fields(time, discretization.observer().observed(path.state)));
  };
  record(0);
  follow_mean(path, StepperCache<double>(discretization), schedule, interrupt, record);
  return means;
}

template class Path<double>;
template class Path<Dual>;
template void follow_mean(Path<Dual> &, StepperCache<Dual>, const Schedule &, const Interrupt &,
                          const std::function<void(double)> &);

} // namespace MicroMacro::internal
