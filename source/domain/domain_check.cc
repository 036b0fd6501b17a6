// A run is compared with another degree, other directions and other steps: better ones where that
// is cheap, and coarser ones where it would take longer than the run. Directions of another order
// lie elsewhere, and so the comparison shows ray effects.

#include "domain/domain_check.h"

#include "accuracy/variance_error.h"
#include "base/limits.h"
#include "base/text.h"
#include "domain/domain.h"
#include "domain/path_memory.h"
#include "machine/resources.h"
#include "time/path.h"

#include <algorithm>
#include <iomanip>

namespace MicroMacro::internal {

namespace {

struct DomainResolution {
  unsigned degree;
  unsigned order;
  Schedule schedule;
};

class DomainCheck {
public:
  DomainCheck(const Trial &run, double n_paths, const Interrupt &interrupt)
      : run(run), domain(dynamic_cast<const Domain &>(*run.discretization)),
        interrupt(interrupt), own{domain.grid.degree, domain.directions.order, run.schedule},
        is_steady(domain.problem().time.steady),
        shares_inverses(!domain.team().any(domain.grid.shapes.size() * 2 >
                                           std::max<std::size_t>(domain.grid.n_cells(), 2))),
        iterations(domain.summary().mean_iterations),
        room(domain.team().minimum(memory_share(domain.team().ranks_on_machine())) *
             domain.team().size()),
        share(std::max(0.45, seconds(own) * (1 + n_paths) / 4))
  {
  }

  ErrorReport report() const
  {
    ErrorReport report;
    report.advice_on_mesh =
        ", Mesh/Refinements or Mesh/Degree, and put cell faces on the boundaries of materials";
    if (run.schedule.empty()) {
      report.set_mean({});
      return report;
    }
    report.set_mean(mean_errors());
    if (!domain.noise().is_zero() && !is_steady)
      report.set_variance(variance_errors());
    report.negative_density = negative_density(report.errors.total);
    return report;
  }

private:
  double points(const DomainResolution &resolution) const
  {
    return domain.grid.cell_numbers.count * std::pow(resolution.degree + 1, domain.dimension());
  }

  double lanes(const DomainResolution &resolution) const
  {
    return (1U << domain.dimension()) *
           (domain.grid.is_aligned || domain.dimension() > 2
                ? n_lanes * std::ceil(resolution.order * resolution.order / 4. / n_lanes)
                : resolution.order / 2. * n_lanes * std::ceil(resolution.order / 2. / n_lanes));
  }

  /// Whether there is room for a solve, beside @p more copies of g.
  bool fits(const DomainResolution &resolution, double more = 0) const
  {
    const PathSizes sizes{domain.dimension(), resolution.degree, lanes(resolution),
                          static_cast<double>(domain.noise().n_modes()), is_steady ? 1. : 2.};
    return domain.grid.cell_numbers.count * path_bytes_per_cell(domain.problem(), sizes) +
               8 * more * points(resolution) * sizes.lanes <
           room;
  }

  bool is_cheap(const DomainResolution &resolution) const
  {
    return seconds(resolution) <= share && fits(resolution);
  }

  /// Of one core: a model, from the iterations that the run took.
  double seconds(const DomainResolution &resolution) const
  {
    const double per_cell = std::pow(resolution.degree + 1, domain.dimension());
    const double per_value = 3e-10 + 3e-11 * per_cell * (shares_inverses ? 1 : 1 + per_cell / 2);
    const double stages = is_steady ? 1
                                    : (total_steps(resolution.schedule) + 1.) *
                                          (domain.problem().time.order == 4 ? 5 : 2);
    return points(resolution) *
           (2e-6 + stages * ((std::isfinite(iterations) ? iterations : 10) + 3) *
                       (4e-8 + lanes(resolution) * per_value));
  }

  std::shared_ptr<Domain> discretize(const DomainResolution &resolution) const
  {
    Problem changed = domain.problem();
    changed.degree = resolution.degree;
    changed.velocity.points = resolution.order;
    changed.noise.model = domain.noise_model;
    changed.solver = {CollisionSolver::factored, "", std::min(changed.solver.tolerance, 1e-8)};
    return std::make_shared<Domain>(domain.mesh, changed, domain.n_threads);
  }

  Trial solve(const DomainResolution &resolution) const
  {
    if (!fits(resolution))
      throw std::bad_alloc();
    const auto other = discretize(resolution);
    return {other, resolution.schedule, mean_fields(*other, resolution.schedule, interrupt)};
  }

  /// Orders that differ by four, or by a third, keep the same mirrors in most meshes.
  unsigned finer_order() const
  {
    return std::min<unsigned>(own.order + std::max(4U, own.order / 12 * 4),
                              limits::direction_order);
  }
  unsigned coarser_order() const { return own.order - std::max(2U, own.order / 8 * 2); }

  ErrorParts mean_errors() const
  {
    ErrorParts errors{};
    DomainResolution base = own;
    Trial trial = run;
    DomainResolution other = own;
    other.schedule = with_more_steps(
        with_stops(run.schedule, domain.timed_data().features().panel_ends(coarse_detail)), 2);
    if (!is_steady &&
        (seconds(other) <= share || total_steps(run.schedule) < 4 * run.schedule.size())) {
      errors[from_step] = mean_difference(run, solve(other)) / 0.75;
    } else if (!is_steady) {
      // The other two errors hardly depend on the steps, and are taken on these longer ones.
      const double factor = total_steps(run.schedule) >= 32 * run.schedule.size() ? 4 : 2;
      base.schedule = with_more_steps(run.schedule, 1 / factor);
      trial = solve(base);
      errors[from_step] = mean_difference(trial, run) / (factor * factor - 1);
    }

    other = {base.degree, finer_order(), base.schedule};
    const bool takes_more = own.order == 2 || (other.order > own.order && is_cheap(other));
    other.order = takes_more ? other.order : coarser_order();
    const Trial turned = solve(other);
    errors[from_velocities] =
        takes_more ? 1.2 * mean_difference(trial, turned) : 0.7 * mean_difference(turned, trial);

    if (!takes_more && base.degree == 1) {
      base = other;
      trial = turned;
    }
    other = {base.degree + 1, base.order, base.schedule};
    if (base.degree == 1 || (other.degree <= limits::domain_degree && is_cheap(other))) {
      errors[from_mesh] = 1.3 * mean_difference(trial, solve(other));
    } else {
      other.degree = base.degree - 1;
      errors[from_mesh] = 0.4 * mean_difference(solve(other), trial);
    }
    return errors;
  }

  /// Each batch is eight paths here, so it is taken over the first steps, as many as the time
  /// allows.
  ErrorParts variance_errors() const
  {
    const DomainResolution by_degree{own.degree < limits::domain_degree ? own.degree + 1
                                                                        : own.degree - 1,
                                     own.order, own.schedule};
    const DomainResolution by_order{own.degree, own.order > 4 ? coarser_order() : finer_order(),
                                    own.schedule};
    const double cost = n_lanes * (3 * seconds(own) + seconds(by_degree) + seconds(by_order));
    const double steps = std::min(1., 1.5 * share / cost) * total_steps(run.schedule);
    if (steps < 1 || !fits(by_degree, 2 * n_lanes) || !fits(by_order, 2 * n_lanes))
      return {NAN, NAN, NAN};
    const Schedule schedule = first_steps(run.schedule, steps);
    const auto same = discretize(own);
    const Response response = linear_response(same, schedule, 2, 1, interrupt);
    return {variance_difference(response,
                                linear_response(discretize(by_degree), schedule, 2, 1, interrupt)) *
                (by_degree.degree > own.degree ? 1.4 : 0.5),
            variance_difference(response,
                                linear_response(discretize(by_order), schedule, 2, 1, interrupt)) *
                (by_order.order > own.order ? 1.2 : 0.7),
            variance_difference(
                response, linear_response(same, with_more_steps(schedule, 2), 1, 1, interrupt)) /
                0.6};
  }

  std::string negative_density(double error) const
  {
    for (const Fields &mean : run.means) {
      const double least =
          domain.team().minimum(*std::min_element(mean.density.begin(), mean.density.end()));
      const double greatest =
          domain.team().maximum(*std::max_element(mean.density.begin(), mean.density.end()));
      if (mean.time > 0 &&
          least < -std::max(error, 100 * domain.problem().solver.tolerance) * greatest &&
          domain.has_positive_data())
        return concat(
            std::setprecision(2), "Mesh/Cells: at t = ", mean.time, " the density falls to ", least,
            " beside a largest value of ", greatest,
            ", which is negative beyond the estimated error; raise it or Mesh/Refinements");
    }
    return "";
  }

  const Trial &run;
  const Domain &domain;
  const Interrupt &interrupt;
  const DomainResolution own;
  const bool is_steady;
  const bool shares_inverses;
  const double iterations;
  /// The bytes that the whole team can take.
  const double room;
  /// In seconds, for each source of error and for the variance.
  const double share;
};

} // namespace

ErrorReport check_domain(const Trial &run, double n_paths, const Interrupt &interrupt)
{
  return DomainCheck(run, n_paths, interrupt).report();
}

} // namespace MicroMacro::internal
