#include "problem/stepper.h"

#include "problem/state.h"

namespace MicroMacro::internal {

std::function<void(const Batch &, StartTime)> lane_by_lane(const StateLayout &layout,
                                                           const Stepper<double> &stepper)
{
  // Few runs of a large problem use batches, so the arrays are made at the first call.
  return [layout, advance = stepper.advance_path, state = std::shared_ptr<State<double>>(),
          factor = stepper.mean_factor, work_size = stepper.work_size,
          work = std::vector<double>()](const Batch &batch, StartTime time) mutable {
    if (!state)
      state = std::make_shared<State<double>>(layout);
    work.resize(work_size);
    std::vector<double> values(layout.size());
    for (std::size_t lane = 0; lane < batch.n_used; ++lane) {
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k] = batch.state[k][lane];
      for (std::size_t site = 0; site < factor.size(); ++site)
        factor[site] = batch.factor[site][lane];
      state->assign(values);
      state->access([&](const auto &view) { advance(view, factor.data(), time, work.data()); });
      values = state->values();
      for (std::size_t k = 0; k < values.size(); ++k)
        batch.state[k][lane] = values[k];
    }
  };
}

} // namespace MicroMacro::internal
