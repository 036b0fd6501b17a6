#include "driver/program_run.h"

#include "base/text.h"
#include "driver/checkpointer.h"
#include "driver/program_input.h"
#include "input/parameter_text.h"
#include "machine/resources.h"
#include "program/summary.h"
#include "slab/memory.h"
#include "slab/mesh_warnings.h"
#include "slab/sensitivity.h"
#include "time/step_choice.h"

#include <iostream>

namespace MicroMacro::internal {
namespace {

class ProgramRun {
public:
  ProgramRun(const ParameterTable &parameters, const CommandLine &command,
             const Communicator &communicator, const Interrupt &interrupt, Console &console)
      : parameters(parameters), command(command), communicator(communicator), interrupt(interrupt),
        console(console), n_threads(command.threads.value_or(communicator.fair_thread_count()))
  {
  }

  void check()
  {
    communicator.together([&] {
      discretize();
      plan();
    });
    give_warnings();
    if (communicator.is_root())
      std::cout << check_report(*job, facts, memory->total());
  }

  void run()
  {
    communicator.together([&] { discretize(); });
    communicator.on_root([&] { open_directory(); });
    const auto start = std::chrono::steady_clock::now();
    try {
      solve();
    } catch (const Interrupted &) {
      communicator.on_root([&] { checkpointer->save(); });
      throw;
    }
    facts.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    for (const auto &warning : outcome.result.warnings)
      console.warn(warning);
    facts.warnings = console.warnings();
    communicator.on_root([&] { write_results(); });
  }

private:
  void discretize()
  {
    active_instruction_set();
    input.emplace(parameters.root());
    memory.emplace(input->problem, input->ensemble, input->mesh.cells, n_threads);
    memory->n_paths =
        static_cast<double>(std::min(input->output.paths, input->ensemble.realizations));
    memory->n_sensitivities = static_cast<double>(input->variations.size());
    memory->require(communicator.ranks_on_machine());

    slab.emplace(mesh_vertices(input->mesh), input->problem);
    memory->refine(slab->equation);
    memory->require(communicator.ranks_on_machine());
  }

  void open_directory()
  {
    directory.emplace(input->output.directory);
    checkpointer.emplace(*directory, parameters, input->output.checkpoint_interval);
    if (command.resume && !checkpointer->restore())
      console.tell("There is no checkpoint in '" + input->output.directory +
                   "', so the run starts from the beginning.");
    facts.realizations_resumed = checkpointer->progress.sample.count();
    std::vector<std::string> names = {checkpoint_name};
    for (const auto &file : result_files(input->output, input->problem))
      names.push_back(file.name);
    directory->require_free(names);
  }

  void plan()
  {
    choice = choose_step(*slab, interrupt);
    facts.schedule = make_schedule(input->problem.time.output_times, choice.step);
    facts.error_estimate = choice.error_estimate;
    facts.ranks = communicator.size();
    job.emplace(*slab, facts.schedule, input->ensemble, n_threads);
    job->n_paths = input->output.paths;
    job->monitor.interrupt = interrupt;
    job->monitor.report = [this](double fraction) { console.show_progress(fraction); };
    check_loads(job->timeline);
  }

  void give_warnings()
  {
    auto unused = parameters.without_effect();
    if (job->brownian_paths.is_replay() && !job->samples())
      unused.emplace_back("Noise/Increments file");
    if (!unused.empty())
      console.warn(join(unused, ", ") + ": set, but without effect under the other choices; change "
                                        "those, or remove this");
    for (const auto &warning : slab->warnings())
      console.warn(warning);
    if (choice.warning)
      console.warn(*choice.warning);
  }

  void solve()
  {
    communicator.together([&] { plan(); });
    communicator.on_root([&] {
      checkpointer->bind_to(*job);
      job->monitor.at_safe_point = [this] { checkpointer->save_if_due(); };
      give_warnings();
      for (const auto &variation : input->variations)
        sensitivities.push_back(
            {variation.name, mean_derivative(slab->space.grid(), input->problem, variation,
                                             facts.schedule, interrupt)});
    });
    Progress unsaved;
    outcome = run_job(*job, communicator, checkpointer ? checkpointer->progress : unsaved);
  }

  void write_results()
  {
    const Results results{*slab, *job, outcome, sensitivities, facts, as_prm(parameters.entries())};
    directory->stage(checkpoint_name, checkpointer->bytes());
    for (const auto &file : result_files(input->output, input->problem))
      directory->stage(file.name, file.contents(results));
    directory->publish();
    console.tell(summary(results, input->output.directory));
  }

  const ParameterTable &parameters;
  const CommandLine &command;
  const Communicator &communicator;
  const Interrupt &interrupt;
  Console &console;
  const unsigned n_threads;

  // In the order in which they are made.
  std::optional<ProgramInput> input;
  std::optional<MemoryEstimate> memory;
  std::optional<Slab> slab;
  std::optional<OutputDirectory> directory;
  std::optional<Checkpointer> checkpointer;
  StepChoice choice;
  RunFacts facts;
  std::optional<Job> job;
  std::vector<Sensitivity> sensitivities;
  Outcome outcome;
};

} // namespace

void run_parameters(const ParameterTable &parameters, const CommandLine &command,
                    const Communicator &communicator, const Interrupt &interrupt, Console &console)
{
  try {
    ProgramRun run(parameters, command, communicator, interrupt, console);
    if (command.action == CommandLine::Action::check)
      run.check();
    else
      run.run();
  } catch (const InputError &error) {
    throw parameters.located(error, command.file);
  }
}

} // namespace MicroMacro::internal
