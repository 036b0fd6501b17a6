#include "program/program.h"

#include "driver/file_run.h"
#include "input/parameter_text.h"
#include "program/command_line.h"
#include "program/console.h"
#include "program/summary.h"

#include <iostream>
#include <thread>

namespace MicroMacro::internal {
namespace {

using Action = CommandLine::Action;

enum ExitStatus { done = 0, run_failed = 1, bad_input = 2, interrupted = 3 };

ParameterTable parameters_of(const CommandLine &command)
{
  auto assignments =
      command.file.empty() ? std::vector<Assignment>() : read_assignments(command.file);
  for (const auto &setting : command.settings)
    assignments.push_back(parse_set_option(setting));
  return make_parameter_table(assignments);
}

std::string requested_text(const CommandLine &command)
{
  if (command.action == Action::help)
    return help_text();
  if (command.action == Action::version)
    return "micromacro " MICROMACRO_VERSION "\n";
  const auto parameters = parameters_of(command);
  return command.action == Action::print_reference ? as_reference(parameters.entries())
                                                   : as_prm(parameters.entries());
}

void run_with_mpi(const CommandLine &command, const Interrupt &interrupt)
{
  const Communicator communicator(MPI_COMM_WORLD);
  Console console(communicator.is_root(), command.quiet);
  std::optional<ParameterTable> parameters;
  communicator.together([&] { parameters.emplace(parameters_of(command)); });
  require_agreement(communicator,
                    {{"the command line", command.action == Action::check ? "--check" : "a run"}});
  FileRun run(*parameters, command.file, communicator, command.threads, command.resume);
  const Listener listener{interrupt, [&](double fraction) { console.show_progress(fraction); },
                          [&](const std::string &message) { console.tell(message); },
                          [&](const std::string &message) { console.warn(message); }};
  if (command.action == Action::check) {
    const double bytes = run.dry_run(listener);
    const RunPlan &plan = run.simulation().plan();
    if (!plan.report.shortfall.empty())
      console.warn(plan.report.shortfall);
    const std::string report =
        check_report(run.simulation().discretization(), plan,
                     !run.simulation().settings().accuracy.goals.empty(), bytes);
    if (communicator.is_root())
      std::cout << report;
    return;
  }
  const Results results = run.run(listener);
  for (const auto &note : run.notes())
    console.tell(note);
  console.tell(summary(results, run.request().output.directory));
  if (!results.facts.shortfall.empty())
    throw RunError(results.facts.shortfall);
}

/// Whether all ranks reach the end within 30 seconds. A rank that failed where the others could not
/// hear of it must not leave them waiting.
bool all_ranks_arrive()
{
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  int arrived = 0;
  for (int milliseconds = 0; milliseconds < 30'000; ++milliseconds) {
    MPI_Test(&request, &arrived, MPI_STATUS_IGNORE);
    if (arrived != 0)
      return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

} // namespace

int run_program(const std::vector<std::string> &arguments, const std::function<void()> &start_mpi,
                const Interrupt &interrupt)
{
  // Every rank has the same error, and only the first one prints it.
  const auto end_with = [&](ExitStatus status, const std::string &message) {
    start_mpi();
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const bool is_alone = !all_ranks_arrive();
    Console(rank == 0 || is_alone, false).fail(message);
    if (is_alone)
      MPI_Abort(MPI_COMM_WORLD, status);
    return status;
  };
  try {
    const CommandLine command = parse_command_line(arguments);
    if (command.action == Action::run || command.action == Action::check) {
      start_mpi();
      run_with_mpi(command, command.action == Action::run ? interrupt : Interrupt());
    } else {
      std::cout << requested_text(command);
    }
    if (!std::cout.flush())
      throw RunError("cannot write to standard output");
    return done;
  } catch (const InputError &error) {
    return end_with(bad_input, std::string("error: ") + error.what());
  } catch (const Interrupted &) {
    return end_with(interrupted,
                    "interrupted; a checkpoint is saved, and --resume goes on from it");
  } catch (const std::bad_alloc &) {
    return end_with(run_failed, "error: out of memory");
  } catch (const std::exception &error) {
    return end_with(run_failed, std::string("error: ") + error.what());
  }
}

} // namespace MicroMacro::internal
