#include "driver/host/host_session.h"

#include <micromacro/driver/solver_base.h>

namespace MicroMacro {

SolverBase::SolverBase() = default;
SolverBase::SolverBase(SolverBase &&) noexcept = default;
SolverBase &SolverBase::operator=(SolverBase &&) noexcept = default;
SolverBase::~SolverBase() = default;

void SolverBase::step()
{
  step(time_step());
}

void SolverBase::step(double length)
{
  session->on_team([&] { session->step(length, nullptr); });
}

void SolverBase::step(double length, const std::vector<double> &normals)
{
  session->on_team([&] { session->step(length, &normals); });
}

void SolverBase::advance_to(double end)
{
  session->on_team([&] { session->advance_to(end); });
}

void SolverBase::restart(std::uint64_t realization)
{
  session->on_team([&] { session->restart(realization); });
}

void SolverBase::set_scattering(const Coefficient &scattering)
{
  session->on_team([&] { session->set_cross_sections(scattering, problem().model.absorption); });
}

void SolverBase::set_absorption(const Coefficient &absorption)
{
  session->on_team([&] { session->set_cross_sections(problem().model.scattering, absorption); });
}

void SolverBase::set_source(const Coefficient &source)
{
  session->on_team([&] { session->set_source(source); });
}

void SolverBase::set_materials(const std::vector<std::pair<std::string, Coefficient>> &materials,
                               const std::optional<Coefficient> &temperature)
{
  const GroupSettings &groups = problem().groups;
  session->on_team([&] {
    session->set_materials(
        {groups.library, materials, temperature ? temperature : groups.temperature});
  });
}

double SolverBase::time() const
{
  return session->time();
}

Fields SolverBase::fields() const
{
  return session->for_host(session->fields());
}

double SolverBase::time_step() const
{
  return session->on_team([&] { return session->time_step(); });
}

EnsembleResult SolverBase::run_ensemble(const PathFunction &path_function) const
{
  return run({}, path_function);
}

EnsembleResult SolverBase::run(const RunControl &control, const PathFunction &path_function) const
{

  const auto in_host_order = [&](std::vector<Fields> path) {
    for (Fields &fields : path)
      fields = session->for_host(std::move(fields));
    return path_function(path);
  };
  EnsembleResult result =
      session->run_ensemble(control, path_function ? in_host_order : path_function);
  for (Statistics &at : result.statistics) {
    at.mean = session->for_host(std::move(at.mean));
    for (auto *field : {&at.variance, &at.standard_error, &at.exact_mean})
      *field = session->for_host(*field);
    for (auto &mode : at.modes)
      mode = session->for_host(mode);
  }
  return result;
}

Errors SolverBase::errors() const
{
  return session->on_team([&] { return session->errors(); });
}

std::vector<std::vector<double>>
SolverBase::sensitivity(const std::function<Problem(double)> &problem_at, double value) const
{
  return session->on_team([&] { return session->sensitivity(problem_at, value); });
}

std::vector<Gradients> SolverBase::gradients(const std::vector<std::string> &quantities)
{
  const auto for_host = [&](const std::vector<double> &field) {
    return session->for_host(session->discretization().space().on_density_dofs(field));
  };
  std::vector<Gradients> all;
  for (const auto &one : session->on_team([&] { return session->gradients(quantities); })) {
    const auto &own = one.at_nodes;
    all.push_back({one.label, one.value, for_host(own.importance), for_host(own.scattering),
                   for_host(own.absorption), for_host(own.source),
                   one.is_of_k ? own.delayed_share : NAN, one.is_of_k ? own.population : NAN});
  }
  return all;
}

const Problem &SolverBase::problem() const
{
  return session->discretization().problem();
}

std::size_t SolverBase::n_noise_modes() const
{
  return session->discretization().noise().n_modes();
}

std::vector<std::string> SolverBase::warnings() const
{
  return session->on_team([&] { return session->warnings(); });
}

} // namespace MicroMacro
