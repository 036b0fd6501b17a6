#include "slab/memory.h"

#include "machine/resources.h"
#include "problem/parameters.h"
#include "time/schedule.h"

#include <cmath>
#include <set>

namespace MicroMacro::internal {
namespace {

double count_distinct_gaps(const std::vector<double> &times)
{
  std::set<float> gaps;
  for (std::size_t k = 1; k < times.size(); ++k)
    gaps.insert(static_cast<float>(std::log(times[k] - times[k - 1])));
  return static_cast<double>(gaps.size());
}

} // namespace

MemoryEstimate::MemoryEstimate(const Problem &problem, const EnsembleSettings &settings,
                               std::size_t n_cells, unsigned n_threads)
    : scheme(problem.time.scheme), method(settings.method), with_ksp(uses_ksp(problem)),
      cells(static_cast<double>(n_cells)), degree(problem.degree),
      velocities(problem.velocity.quadrature == VelocityRule::telegraph ? 2
                                                                        : problem.velocity.points),
      unknowns(cells * degree * (scheme == Scheme::crank_nicolson ? 1 : velocities + 1)),
      outputs(static_cast<double>(ordered_times(problem.time.output_times).size())),
      step_lengths(count_distinct_gaps(ordered_times(problem.time.output_times)) *
                   (scheme == Scheme::implicit ? 2 : 1)),
      threads(n_threads), groups(static_cast<double>(n_groups_of(problem)))
{
}

void MemoryEstimate::refine(const SlabEquation<double> &equation, const Schedule &schedule)
{
  std::set<float> lengths;
  for (const Segment &segment : schedule)
    for (const double parts : {1, segment.is_split != 0 && scheme == Scheme::implicit ? 2 : 1})
      lengths.insert(static_cast<float>(std::log(segment.step() / parts)));
  if (!schedule.empty())
    step_lengths = static_cast<double>(lengths.size());
  kept_stages = equation.problem.time.order == 4 ? 3 : 0;

  const auto &medium = equation.medium;
  distinct_cells = 0;
  for (std::size_t cell = 0; cell < equation.grid.n_cells(); ++cell)
    distinct_cells += medium.repeats_previous(cell) ? 0 : 1;
  isotropic = medium.is_isotropic();
  has_noise = !equation.noise.is_zero();
  noise_entries =
      static_cast<double>(equation.noise.mode_table().rows() * equation.noise.n_modes()) +
      16 * threads * static_cast<double>(equation.noise.n_modes());
}

// In the estimates below, 8 is the size of a double, 64 that of a Pack, and 60 what PETSc takes for
// an entry of a factored sparse matrix. The other numbers are bytes of bookkeeping for each cell,
// node or output time.

/// The bytes of the mesh, the sampled data, and the batch of each thread.
double MemoryEstimate::for_solver() const
{
  const double batches = has_noise && method != Method::mean ? threads : 0;
  const double arrays_per_batch = scheme == Scheme::implicit ? 3 + kept_stages : 1;
  return cells * (500 + 200 * degree) + 32 * cells * degree * (velocities + 1) + 8 * noise_entries +
         batches * 64 * (arrays_per_batch * unknowns + 6 * cells * degree);
}

double MemoryEstimate::for_factors() const
{
  const double face = velocities + 1;
  const double interior = degree * face - 1;
  double bytes = 64 * cells;
  if (scheme == Scheme::implicit)
    bytes += with_ksp ? 60 * cells * interior * (interior + face)
                      : 8 * distinct_cells * interior * (interior + face + 12) +
                            cells * (24 * face * face + 400) + 16 * unknowns;
  else if (scheme == Scheme::crank_nicolson)
    bytes += 400 * cells + 500 * distinct_cells;
  else if (scheme == Scheme::smm && (with_ksp || !isotropic))
    bytes += velocities * velocities * (with_ksp ? 60 * cells : 8 * distinct_cells);
  // Dual numbers have factors of their own, twice as large.
  return bytes * step_lengths * (n_sensitivities > 0 ? 3 : 1);
}

/// The bytes of the statistics, which exist in their blocks, in a checkpoint, as fields, and as
/// files.
double MemoryEstimate::for_results() const
{
  const double blocks = has_noise && method == Method::monte_carlo ? threads + 4 : 1;
  return outputs * (2000 + 8 * (blocks + 1) * (unknowns + 3 * cells * degree) +
                    cells * degree * (32 * velocities + 250 + 50 * n_sensitivities));
}

double MemoryEstimate::for_paths() const
{
  return n_paths * outputs * cells * degree * 120;
}

double MemoryEstimate::total() const
{
  return groups * (for_solver() + for_factors() + for_results() + for_paths());
}

void MemoryEstimate::require(unsigned ranks_on_machine) const
{
  const auto require_for = [&](const std::string &parameter, const std::string &advice) {
    require_memory(parameter, total(), advice, total() * (ranks_on_machine - 1));
  };
  if (groups * for_paths() > total() / 2)
    require_for("Output/Paths", "write fewer paths");
  else if (outputs > 20 && groups * (for_results() + for_factors()) > total() / 2)
    require_for("Time/Output times", "use fewer of them, or lower Mesh/Cells");
  else
    require_for("Mesh/Cells", "lower it, Mesh/Degree, Velocity/Points or --threads");
}

} // namespace MicroMacro::internal
