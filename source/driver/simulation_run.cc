// One run of a Simulation's ensemble: its directory, checkpoints, error check and files.

#include "driver/simulation.h"

#include "accuracy/check.h"
#include "base/text.h"
#include "driver/checkpointer.h"
#include "driver/old_checkpoints.h"
#include "machine/resources.h"
#include "problem/tally.h"

namespace MicroMacro::internal {

class Simulation::Run {
public:
  Run(Simulation &simulation, const RunRequest &request, const Listener &listener)
      : simulation(simulation), communicator(simulation.teams()), request(request),
        listener(listener)
  {
  }

  /// Plans the run and checks its input and memory. Returns the bytes that it will take.
  double prepare()
  {
    simulation.meet_tolerance(listener);
    RunPlan plan;
    communicator.on_root([&] { plan = simulation.plan(listener.interrupt); });
    communicator.share(plan);
    double bytes = 0;
    communicator.together([&] {
      simulation.chosen = plan;
      bytes = simulation.mesh->require_memory(plan.schedule, simulation.size_of(request));
      job.emplace(*simulation.discrete, plan.schedule, simulation.given.ensemble,
                  request.n_threads);
      job->n_paths = request.output.paths;
      job->keeps_last_path = !request.output.gradients.empty();
      job->quantile_levels = request.output.quantiles;
      require_room_for_quantiles();
      job->path_function = request.path_function;
      job->monitor.interrupt = listener.interrupt;
      job->monitor.report = listener.progress;
      job->monitor.tell = listener.tell;
      job->variance_tolerance = tolerance_of_cut();
      check_loads(job->timeline);
    });
    communicator.on_root([&] { bytes += choose_covariance(*job, bytes, progress().moments); });
    require_agreement(
        simulation.all,
        {{"Noise/Increments file", checksum_text(to_bytes(job->brownian_paths.increments()))}});

    communicator.together([&] {
      for (const auto &warnings : {request.warnings, simulation.warnings()})
        for (const auto &warning : warnings)
          warn(warning);
    });
    if (job->brownian_paths.is_replay() && !job->samples())
      warn("Noise/Increments file: set, but without effect under the other choices; change those, "
           "or remove this");
    return bytes;
  }

  /// Does the whole run, from opening the directory to writing the files.
  Results complete()
  {
    if (!request.output.directory.empty())
      open_directory();
    const auto start = std::chrono::steady_clock::now();
    try {
      prepare();
      solve();
    } catch (const Interrupted &) {
      communicator.on_root([&] {
        if (checkpointer)
          checkpointer->save(*simulation.discrete);
      });
      throw;
    }
    results.facts.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    communicator.together([&] { gather_facts(); });
    communicator.on_root([&] {
      if (checkpointer)
        write_files();
    });
    return std::move(results);
  }

private:
  Progress &progress() { return checkpointer ? checkpointer->saved.progress : unsaved; }

  /// A tolerance has spent part of the variance's on the discretization. A low rank gets the rest,
  /// and at least a quarter.
  double tolerance_of_cut() const
  {
    const double whole = simulation.given.accuracy.variance_tolerance;
    return std::max(whole / 4, whole - std::fmax(0., simulation.chosen->report.errors.variance));
  }

  void warn(const std::string &warning)
  {
    results.facts.warnings.push_back(warning);
    listener.warn(warning);
  }

  /// Throws an InputError if the quantiles would not fit in memory. A sketch of a log-normal
  /// density fills about a thousand buckets of 12 bytes, and up to four copies exist while a
  /// checkpoint is written.
  void require_room_for_quantiles() const
  {
    const double bytes = 4 * 12. * std::min<double>(job->n_realizations, 1000) *
                         job->timeline.size() * simulation.discrete->layout().n_nodes;
    if (job->samples() && !job->quantile_levels.empty() && bytes > available_memory())
      throw InputError(
          "Output/Quantiles",
          concat("they need about ", std::ceil(bytes / 1e9),
                 " GB, which is more memory than there is; take fewer output times or nodes"));
  }

  /// A checkpoint has its fields on the mesh that its tolerance chose, so that is made before they
  /// are read.
  void adopt_stored_resolution()
  {
    if (!request.resume || !simulation.given.accuracy.tolerance || simulation.chosen)
      return;
    std::string bytes;
    simulation.all.on_root(
        [&] { bytes = plan_of_checkpoint(request.output.directory, request.identity); });
    simulation.all.share(bytes);
    if (bytes.empty())
      return;
    RunPlan plan;
    from_bytes(bytes, plan);
    communicator.together([&] { simulation.adopt(plan); });
  }

  void open_directory()
  {
    adopt_stored_resolution();
    // This has the bytes of the checkpoint's plan, if the run has begun.
    std::vector<std::string> stored_plan;
    communicator.on_root([&] {
      if (simulation.team->is_root())
        directory = std::make_unique<OutputDirectory>(request.output.directory);
      checkpointer.emplace(directory.get(), request.output.directory, request.identity,
                           request.output.checkpoint_interval);
      if (request.resume && !checkpointer->restore(*simulation.discrete))
        listener.tell("There is no checkpoint in '" + request.output.directory +
                      "', so the run starts from the beginning.");
      results.facts.realizations_resumed = checkpointer->saved.progress.sample.count();
      if (checkpointer->saved.progress.has_begun())
        stored_plan = {checkpointer->saved.plan};

      std::vector<std::string> names = {checkpoint_name};
      for (const auto &file : result_files(request.output, *simulation.discrete))
        names.push_back(file.name);
      if (directory)
        directory->require_free(names);
    });
    communicator.share(stored_plan);
    // A host has made its plan already, and may hold on to its mesh.
    communicator.together([&] {
      if (stored_plan.empty() || simulation.chosen)
        return;
      const Resumption resumed =
          resume_plan(stored_plan[0], *simulation.mesh, simulation.given, listener.interrupt);
      if (resumed.discretization)
        simulation.discrete = resumed.discretization;
      simulation.adopt(resumed.plan);
    });
  }

  void check(const std::vector<Fields> &means)
  {
    std::string of_zero;
    communicator.on_root([&] { of_zero = empty_solution_warning(*simulation.discrete, means); });
    communicator.share(of_zero);
    if (!of_zero.empty())
      warn(error_warnings.emplace_back(of_zero));
    if (!simulation.given.accuracy.check && !simulation.given.accuracy.tolerance)
      return;
    ErrorReport report;
    communicator.on_root([&] {
      if (!simulation.report)
        simulation.check(means, listener.interrupt);
      report = *simulation.report;
    });
    communicator.share(report);
    simulation.report = report;
    // With a tolerance, the errors are judged against that, and need no warning here.
    if (simulation.chosen->report.errors.total >= 0)
      return;
    for (const auto &warning : {report
                                    .warning(*simulation.discrete, simulation.given.accuracy.goals,
                                             job->method != Method::mean)
                                    .value_or(""),
                                report.negative_density})
      if (!warning.empty())
        warn(error_warnings.emplace_back(warning));
  }

  void solve()
  {
    Progress &progress = this->progress();
    std::vector<Fields> means;
    communicator.on_root([&] {
      if (checkpointer) {
        checkpointer->bind_to(*job, to_bytes(*simulation.chosen));
        results.facts.stages_resumed = progress.moments.mean.stages_done(job->timeline) +
                                       progress.sample.next.stages_done(job->timeline);
        job->monitor.at_safe_point = [this] { checkpointer->save_if_due(*simulation.discrete); };
      }
      for (const auto &variation : request.variations)
        results.sensitivities.push_back(simulation.sensitivity(variation, listener.interrupt));
      if (job->samples())
        means = exact_means(
            *job,
            (job->discretization.space().observes_whole_state() ? unsaved : progress).moments);
    });
    communicator.share(results.sensitivities);
    for (const Sensitivity &sensitivity : results.sensitivities)
      if (!sensitivity.warning.empty())
        warn(sensitivity.warning);
    // A warning should come before a long ensemble, not after it.
    if (job->samples())
      check(means);
    results.outcome = run_job(*job, communicator, progress, std::move(means));
    if (!request.output.gradients.empty())
      find_gradients(progress.moments.mean);
    if (!job->samples())
      check(results.outcome.exact);
  }

  void find_gradients(PathProgress &mean)
  {
    communicator.on_root([&] {
      // The checkpoint of a finished run has no state.
      if (!mean.last_path) {
        mean.last_path = job->start_path(name_of_mean(job->discretization.noise()));
        mean.last_path->advance_mean(job->timeline.at(0), listener.interrupt);
      }
      results.gradients = gradients_of(job->discretization, mean.last_path->state,
                                       request.output.gradients, listener.interrupt);
      mean.last_path.reset();
    });
    communicator.share(results.gradients);
  }

  void gather_facts()
  {
    EnsembleResult &result = results.outcome.result;
    for (const auto &warning : result.warnings)
      warn(warning);
    std::vector<Fields *> means;
    for (Statistics &at : result.statistics)
      means.push_back(&at.mean);
    fill_in_tallies(*simulation.discrete, means);
    const RunPlan &plan = *simulation.chosen;
    result.warnings.insert(result.warnings.end(), error_warnings.begin(), error_warnings.end());
    if (!plan.report.shortfall.empty())
      for (auto *warnings : {&result.warnings, &results.facts.warnings})
        warnings->push_back(plan.report.shortfall);
    const double of_cut = result.errors.rank;
    result.errors = simulation.report.value_or(ErrorReport()).errors;
    result.errors.rank = of_cut;

    results.discretization = simulation.discrete;
    results.parameters = request.parameters;
    results.tables = request.tables;
    results.quantile_levels = request.output.quantiles;
    RunFacts &facts = results.facts;
    facts.schedule = plan.schedule;
    facts.method = job->method;
    facts.error_estimate =
        std::isnan(plan.error_estimate) ? std::nullopt : std::optional(plan.error_estimate);
    facts.tolerance = simulation.given.accuracy.tolerance;
    facts.goals = simulation.given.accuracy.goals;
    facts.shortfall = plan.report.shortfall;
    facts.ranks = simulation.all.size();
    facts.ranks_per_path = simulation.team->size();
    facts.threads =
        simulation.discrete->space().observes_whole_state() ? job->n_threads : request.n_threads;
  }

  void write_files()
  {
    const auto stage = [&](const std::string &name, const OutputDirectory::Writer &write) {
      write_to(directory.get(), &OutputDirectory::stage, name, write);
    };
    stage(checkpoint_name, [&](FileSink &file) {
      write_checkpoint(checkpointer->saved, *simulation.discrete, file);
    });
    for (const auto &result : result_files(request.output, *simulation.discrete))
      stage(result.name, [&](FileSink &file) { result.write(results, file); });
    simulation.team->on_root([&] { directory->publish(); });
  }

  Simulation &simulation;
  /// Connects the ranks that hold the same part of the mesh, one from each team.
  const Communicator &communicator;
  const RunRequest &request;
  const Listener &listener;

  // These are made in this order, as the run proceeds.
  std::unique_ptr<OutputDirectory> directory;
  std::optional<Checkpointer> checkpointer;
  std::optional<EnsembleJob> job;
  Progress unsaved;
  std::vector<std::string> error_warnings;
  Results results;
};

double Simulation::dry_run(const RunRequest &request, const Listener &listener)
{
  return Run(*this, request, listener).prepare();
}

Results Simulation::run(const RunRequest &request, const Listener &listener)
{
  return Run(*this, request, listener).complete();
}

} // namespace MicroMacro::internal
