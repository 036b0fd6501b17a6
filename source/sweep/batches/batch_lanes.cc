#include "sweep/batches/batch_kernels.h"

#include "machine/pack.h"

namespace MicroMacro::internal {
namespace {

/// The most visits of one cell whose moments are summed at once.
constexpr std::size_t most_visits_at_once = 4;

/// The sweep in cells of @p known nodes, or of any number if that is 0.
template <std::size_t known>
class BatchSweep {
public:
  explicit BatchSweep(const BatchSweepJob &job) : job(job) {}

  void run()
  {
    const TraceTerm *terms = job.terms;
    const BatchVisit *const end = job.visits + job.n_visits;
    for (const BatchVisit *first = job.visits; first != end;) {
      Pack solved[most_visits_at_once][room];
      std::size_t count = 0;
      for (;
           count < most_visits_at_once && first + count != end && first[count].cell == first->cell;
           ++count) {
        const BatchVisit &visit = first[count];
        Pack r[room];
        right_hand_side(visit, terms, r);
        multiply(visit.inverse, r, solved[count]);
        store(visit, terms + visit.n_inflows, solved[count]);
        terms += visit.n_inflows + visit.n_outflows;
      }
      add_moments(first, count, solved);
      first += count;
    }
  }

private:
  static constexpr std::size_t room = known != 0 ? known : most_nodes_in_batches;
  /// The rows of a product whose sums stay in the registers.
  static constexpr std::size_t strip = known != 0 ? (known + 1) / 2 : 4;

  std::size_t size() const { return known != 0 ? known : job.per_cell; }

  std::size_t index_in_g(const BatchVisit &visit) const
  {
    return (visit.cell * job.n_packs + visit.direction / n_lanes) * size() * n_lanes +
           visit.direction % n_lanes;
  }

  void right_hand_side(const BatchVisit &visit, const TraceTerm *inflows, Pack *__restrict r) const
  {
    const Pack *sources = as_packs(job.sources) + visit.cell * job.basis_size * size();
    const double *basis = job.basis + visit.direction * job.basis_size;
    // Every basis begins with 1 and two components of v.
    for (std::size_t a = 0; a < size(); ++a)
      r[a] = sources[a] + basis[1] * sources[size() + a] + basis[2] * sources[2 * size() + a];
    for (std::size_t k = 3; k < job.basis_size; ++k)
      for (std::size_t a = 0; a < size(); ++a)
        r[a] += basis[k] * sources[k * size() + a];
    if (job.h != nullptr)
      for (std::size_t a = 0, first = index_in_g(visit); a < size(); ++a)
        r[a] += job.epsilon * job.masses[visit.cell * size() + a] *
                as_packs(job.h)[first + a * n_lanes];
    for (const TraceTerm *term = inflows; term != inflows + visit.n_inflows; ++term)
      r[term->node] += term->weight * as_packs(job.traces)[term->place];
  }

  template <std::size_t n_rows>
  void multiply_strip(const double *rows, const Pack *r, Pack *__restrict g) const
  {
    Pack sums[n_rows];
    for (std::size_t a = 0; a < n_rows; ++a)
      sums[a] = rows[a] * r[0];
    for (std::size_t b = 1; b < size(); ++b)
      for (std::size_t a = 0; a < n_rows; ++a)
        sums[a] += rows[b * size() + a] * r[b];
    for (std::size_t a = 0; a < n_rows; ++a)
      g[a] = sums[a];
  }

  void multiply(const double *inverse, const Pack *r, Pack *g) const
  {
    if constexpr (known != 0) {
      multiply_strip<strip>(inverse, r, g);
      multiply_strip<known - strip>(inverse + strip, r, g + strip);
    } else {
      // The last strip may overlap the one before.
      for (std::size_t first = 0; first < size(); first += strip) {
        const std::size_t row = first + strip > size() ? size() - strip : first;
        multiply_strip<strip>(inverse + row, r, g + row);
      }
    }
  }

  void store(const BatchVisit &visit, const TraceTerm *outflows, const Pack *__restrict g) const
  {
    std::uint32_t last_place = UINT32_MAX;
    for (const TraceTerm *term = outflows; term != outflows + visit.n_outflows; ++term) {
      Pack &trace = as_packs(job.traces)[term->place];
      if (term->place == last_place)
        trace += term->weight * g[term->node];
      else
        trace = term->weight * g[term->node];
      last_place = term->place;
    }
    if (job.g != nullptr)
      for (std::size_t a = 0, first = index_in_g(visit); a < size(); ++a)
        as_packs(job.g)[first + a * n_lanes] = g[a];
  }

  template <std::size_t count>
  void add_moments(const BatchVisit *visits, const Pack (*solved)[room]) const
  {
    Pack *moments = as_packs(job.moments) + visits->cell * job.basis_size * size();
    for (std::size_t k = 0; k < job.basis_size; ++k, moments += size()) {
      double weights[count];
      for (std::size_t j = 0; j < count; ++j)
        weights[j] = job.weighted_basis[visits[j].direction * job.basis_size + k];
      for (std::size_t a = 0; a < size(); ++a) {
        Pack sum = moments[a];
        for (std::size_t j = 0; j < count; ++j)
          sum += weights[j] * solved[j][a];
        moments[a] = sum;
      }
    }
  }

  void add_moments(const BatchVisit *visits, std::size_t count, const Pack (*solved)[room]) const
  {
    if (count == most_visits_at_once)
      return add_moments<most_visits_at_once>(visits, solved);
    for (std::size_t j = 0; j < count; ++j)
      add_moments<1>(visits + j, solved + j);
  }

  const BatchSweepJob job;
};

/// A triangle of degree 1 has fewer nodes than a strip has rows, and the quadrilateral of degree 2
/// is the usual cell.
void sweep_batch(const BatchSweepJob &job)
{
  if (job.per_cell == 3)
    BatchSweep<3>(job).run();
  else if (job.per_cell == 9)
    BatchSweep<9>(job).run();
  else
    BatchSweep<0>(job).run();
}

} // namespace

template <>
BatchSweepKernels BatchSweepKernels::compiled_for<compiled_set>()
{
  return {sweep_batch};
}

} // namespace MicroMacro::internal
