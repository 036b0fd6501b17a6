#include "program/summary.h"

#include "base/text.h"
#include "ensemble/parameters.h"
#include "machine/resources.h"
#include "time/parameters.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace MicroMacro::internal {
namespace {

std::string counted(std::uint64_t count, const std::string &thing)
{
  return concat(count, " ", thing, count == 1 ? "" : "s");
}

std::string estimate_line(const RunFacts &facts)
{
  return facts.error_estimate ? concat("time error estimate: ", std::setprecision(2),
                                       *facts.error_estimate, " of the largest mean\n")
                              : "";
}

} // namespace

std::string check_report(const Job &job, const RunFacts &facts, double memory_bytes)
{
  return concat("scheme: ", name_of(job.discretization.problem().time.scheme),
                "\nunknowns: ", job.discretization.layout().size(),
                "\nstep: ", exact_text(longest_step(facts.schedule)),
                "\nsteps: ", total_steps(facts.schedule), "\n", estimate_line(facts),
                "memory: ", memory_text(memory_bytes), "\n");
}

std::string summary(const Results &results, const std::string &directory)
{
  const Job &job = results.job;
  const RunFacts &facts = results.facts;
  const Statistics &last = results.statistics().back();
  const double largest_error =
      *std::max_element(last.standard_error.begin(), last.standard_error.end());
  const std::string what = job.method == Method::monte_carlo
                               ? counted(job.n_realizations, "realization")
                               : "the exact " + name_of(job.method);
  return concat(
      std::setprecision(4), name_of(job.discretization.problem().time.scheme), ": ", what,
      facts.realizations_resumed > 0 ? concat(" (", facts.realizations_resumed, " resumed)") : "",
      ", ", counted(total_steps(facts.schedule), "step"), " of up to ",
      longest_step(facts.schedule), "\n", estimate_line(facts), "at t = ", last.mean.time,
      ": mean mass ", last.mean.mass, std::setprecision(2),
      largest_error > 0 ? concat(std::setprecision(2), ", standard error up to ", largest_error)
                        : "",
      "\n", std::fixed, facts.seconds, " s on ", counted(facts.ranks, "rank"), " with ",
      counted(job.n_threads, "thread"), " (", name_of(active_instruction_set()), ")\nresults in ",
      directory);
}

} // namespace MicroMacro::internal
