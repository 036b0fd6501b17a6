#include "domain/adjoint/domain_adjoint.h"

#include "domain/adjoint/detector_loads.h"
#include "domain/adjoint/domain_products.h"
#include "domain/stage/domain_stages.h"
#include "domain/stage/stage_gmres.h"

namespace MicroMacro::internal {
namespace {

class DomainAdjoint final : public Adjoint {
public:
  DomainAdjoint(const Domain &domain, const StepSetting &setting, const BlockedState<double> &state)
      : domain(domain), forward(state), step(setting, HUGE_VAL),
        gmres(step.iteration, setting.solver),
        work(step.work_size()), watched{brightest_nodes(state.rho, domain.grid.nodes.size(),
                                                        domain.team())}
  {
  }

  NodeGradients gradients(const GoalWeights &weights) override
  {
    std::vector<double> values(domain.layout().size());
    const ViewOfFlatState adjoint(domain.layout(), values.data());
    solve(weights, adjoint);
    return gradients_in_domain(domain, {forward, adjoint, weights});
  }

private:
  void solve(const GoalWeights &weights, const BlockedState<double> &adjoint)
  {
    DomainStages stages(step, adjoint, StartTime::without_loads(), work.data());
    auto x = stages.begin_first_stage(std::vector<double>(domain.grid.nodes.size(), 1.).data());
    DetectorLoads loads(domain, weights);
    loads.add_to(stages.data);
    gmres.solve(x, stages.data);
    gmres.resolve_small_values(x, stages.data, watched);
    stages.end_solve(x.data());
    stages.end_step();
  }

  const Domain &domain;
  const BlockedState<double> &forward;
  DomainStep step;
  StageGmres gmres;
  std::vector<double> work;
  const std::vector<std::vector<std::size_t>> watched;
};

} // namespace

std::unique_ptr<Adjoint> make_domain_adjoint(const Domain &domain, const StepSetting &setting,
                                             const BlockedState<double> &state)
{
  return std::make_unique<DomainAdjoint>(domain, setting, state);
}

} // namespace MicroMacro::internal
