#include "slab/equation.h"

#include "algebra/dual.h"
#include "base/text.h"
#include "problem/point_sources.h"
#include "slab/weak_form.h"

#include <algorithm>

namespace MicroMacro::internal {

namespace {

/// The size of the cache of loads. Batches share loads that depend on time, but memory must not
/// grow with the number of steps.
constexpr std::size_t load_cache_bytes = 8U << 20U;

void check_scattering(const DataSampler &data)
{
  const Problem &problem = data.problem;
  const auto scattering = data.scattering();
  const bool is_limit = problem.model.epsilon == 0 || problem.time.scheme == Scheme::crank_nicolson;
  for (std::size_t q = 0; q < scattering.size(); ++q) {
    if (scattering[q] < 0)
      throw InputError("Model/Scattering",
                       concat("it is negative: ", scattering[q], " at x = ", data.grid->points[q]));
    if (scattering[q] == 0 && is_limit)
      throw InputError("Model/Scattering",
                       concat("it is 0 at x = ", data.grid->points[q],
                              ", but the diffusion limit "
                              "(Epsilon = 0, or crank-nicolson) needs it positive"));
  }
}

} // namespace

template <typename Scalar>
SlabEquation<Scalar>::SlabEquation(const SlabGrid &grid, const Problem &problem,
                                   const DataFeatures &features, const Variation &variation)
    : grid(grid), problem(problem),
      velocities(problem.velocity, features.in_v().panel_ends(coarse_detail)),
      noise(problem.noise, grid.noise_sites()), medium(grid, velocities),
      data(problem, features, grid, velocities)
{
  if (variation.problem_at)
    differences_in_parameter.emplace(variation, data, velocities);
  medium.ends = {problem.boundary.left.kind, problem.boundary.right.kind};

  medium.epsilon =
      sampled([&](const DataSampler &at) { return std::vector{at.problem.model.epsilon}; })[0];
  for (const std::size_t side : {0, 1})
    medium.albedos[side] = sampled(
        [&](const DataSampler &at) { return std::vector{end_of(at.problem, side).albedo}; })[0];
  medium.drift = sampled([&](const DataSampler &at) {
    auto drift = &at == &data ? noise.variance()
                              : NoiseField(at.problem.noise, grid.noise_sites()).variance();
    for (double &value : drift)
      value *= at.problem.noise.interpretation == Interpretation::stratonovich ? 0.5 : 0;
    return drift;
  });
  check_scattering(data);
  sample_medium();
  if (!load_depends_on_time())
    constant_loads = assemble_loads(sampled([](const DataSampler &at) { return at.loads(0); }));
}

template <typename Scalar>
std::vector<Scalar>
SlabEquation<Scalar>::sampled(const ParameterDifferences::Sampler &sampler) const
{
  if constexpr (std::is_same_v<Scalar, double>) {
    return sampler(data);
  } else {
    const auto values = sampler(data);
    const auto derivatives = differences_in_parameter->derivatives(values, sampler);
    std::vector<Dual> numbers(values.size());
    std::transform(values.begin(), values.end(), derivatives.begin(), numbers.begin(), make_dual);
    return numbers;
  }
}

template <typename Scalar>
void SlabEquation<Scalar>::sample_medium()
{
  medium.scattering = sampled(&DataSampler::scattering);
  medium.absorption = sampled(&DataSampler::absorption);
  const auto kernel_points = sample_kernels();
  medium.rays.clear();
  for (const std::size_t side : {0, 1})
    sample_beam(side, kernel_points);
  layout = medium.layout();
  if (problem.time.scheme == Scheme::crank_nicolson)
    layout.n_velocities = 0;
}

template <typename Scalar>
std::vector<std::size_t> SlabEquation<Scalar>::sample_kernels()
{
  std::map<KernelMixture, std::uint32_t> numbers;
  std::vector<std::size_t> first_points;
  medium.kernels.clear();
  medium.kernel_of_point.clear();
  for (std::size_t point = 0; point < grid.points.size(); ++point) {
    const KernelMixture mixture = data.kernel(point);
    // Two places with one kernel may still have two derivatives.
    KernelMixture all = mixture;
    if (differences_in_parameter)
      for (const auto &part : differences_in_parameter->nearest().back().kernel(point))
        all.push_back(part);
    const auto [entry, is_new] = numbers.emplace(all, first_points.size());
    medium.kernel_of_point.push_back(entry->second);
    if (!is_new)
      continue;
    first_points.push_back(point);
    auto &kernel = medium.kernels.emplace_back();
    kernel.spectrum = collision_spectrum(mixture, velocities);
    kernel.matrix = Matrix<Scalar>(velocities.size(), velocities.size());
    kernel.matrix.entries = sampled([&](const DataSampler &at) {
      return collision_matrix(at.kernel(point), velocities).entries;
    });
    for (const auto &part : mixture)
      if (kernel_warning.empty())
        kernel_warning = part.first->doubt();
  }
  return first_points;
}

template <typename Scalar>
void SlabEquation<Scalar>::sample_beam(std::size_t side,
                                       const std::vector<std::size_t> &kernel_points)
{
  const auto has_beam = [&](const DataSampler &at) {
    return !is_zero(end_of(at.problem, side).beam);
  };
  if (!has_beam(data) &&
      !(differences_in_parameter && has_beam(differences_in_parameter->nearest().back())))
    return;
  if (problem.model.epsilon == 0 || !medium.is_open(side))
    throw InputError(key_of_end(side) + " beam",
                     "a beam needs an open wall, and an Epsilon above 0");

  const auto cosine_of = [&](const DataSampler &at) {
    return end_of(at.problem, side).beam_cosine;
  };
  Ray<Scalar> ray;
  ray.cosine = sampled([&](const DataSampler &at) { return std::vector{cosine_of(at)}; })[0];
  std::vector<Ray<Scalar>> unscattered;
  for (ray.from_side = side;
       !ray.is_reflection || medium.ends[ray.from_side] == BoundaryKind::reflecting;
       ray.from_side = 1 - ray.from_side) {
    Ray<Scalar> bare = ray;
    ray.losses.clear();
    ray.feeds.clear();
    bare.losses.clear();
    bare.feeds.clear();
    for (const std::size_t point : kernel_points) {
      const auto scattering = [&](const DataSampler &at) {
        return beam_scattering(at.kernel(point), velocities,
                               (ray.from_side == 0 ? 1 : -1) * cosine_of(at));
      };
      ray.feeds.push_back(sampled([&](const DataSampler &at) { return scattering(at).feed; }));
      ray.losses.push_back(
          sampled([&](const DataSampler &at) { return std::vector{scattering(at).loss}; })[0]);
      bare.losses.push_back(scattering(data).total_loss);
    }
    medium.rays.push_back(ray);
    unscattered.push_back(bare);
    ray.is_reflection = true;
  }

  // If a forward peak stays in the beam, the beam is not all unscattered. A second beam, which
  // feeds nothing, then records the direct part.
  const auto agree = [](const Scalar &a, const Scalar &b) {
    return std::abs(value_of(a) - value_of(b)) <= 1e-14 * value_of(b);
  };
  if (std::equal(ray.losses.begin(), ray.losses.end(), unscattered.back().losses.begin(), agree))
    return;
  for (std::size_t k = 1; k <= unscattered.size(); ++k)
    medium.rays[medium.rays.size() - k].is_direct = false;
  medium.rays.insert(medium.rays.end(), unscattered.begin(), unscattered.end());
}

template <typename Scalar>
void SlabEquation<Scalar>::set_cross_sections(const Coefficient &scattering,
                                              const Coefficient &absorption)
{
  Problem changed = problem;
  changed.model.scattering = scattering;
  changed.model.absorption = absorption;
  DataFeatures found = data.features;
  found.scan_cross_sections(changed.model);
  const DataSampler sampler(changed, found, grid, velocities);
  check_scattering(sampler);
  // A host's function may throw at any call, and the old medium must then stay whole.
  auto changing = std::tie(problem, data, medium.scattering, medium.absorption, medium.kernels,
                           medium.kernel_of_point, medium.rays);
  const auto before =
      std::apply([](const auto &...parts) { return std::tuple(parts...); }, changing);
  try {
    problem = changed;
    data = sampler;
    sample_medium();
  } catch (...) {
    changing = before;
    throw;
  }
}

template <typename Scalar>
void SlabEquation<Scalar>::set_medium(GroupMedium of_group)
{
  medium.slowness.assign(of_group.slowness.begin(), of_group.slowness.end());
  medium.lumped_removal.assign(of_group.removal_at_sites.begin(), of_group.removal_at_sites.end());
  medium.drift.assign(of_group.drift.begin(), of_group.drift.end());
  data.of_group = std::make_shared<GroupMedium>(std::move(of_group));
  sample_medium();
}

template <typename Scalar>
void SlabEquation<Scalar>::set_source(const Coefficient &source, double now)
{
  Problem changed = problem;
  changed.model.source = source;
  DataFeatures found = data.features;

  found.scan_loads(changed, {now, now});
  replace_loads(changed, found);
}

template <typename Scalar>
void SlabEquation<Scalar>::search_data(const Span &window, bool is_thorough)
{
  if (!load_depends_on_time())
    return;
  DataFeatures found = data.features;
  found.scan_loads(problem, window, !is_thorough);
  if (is_thorough)
    return replace_loads(problem, found);
  data.features = found;
  known_loads.clear();
}

template <typename Scalar>
void SlabEquation<Scalar>::replace_loads(const Problem &changed, const DataFeatures &found)
{
  const DataSampler sampler(changed, found, grid, velocities);
  if (!changed.model.source.depends_on_time())
    sampler.loads(found.box[axis_t].low);
  const std::tuple before(problem, data);
  try {
    problem = changed;
    data = sampler;
    constant_loads =
        load_depends_on_time()
            ? nullptr
            : assemble_loads(sampled([](const DataSampler &at) { return at.loads(0); }));
  } catch (...) {
    std::tie(problem, data) = before;
    throw;
  }
  known_loads.clear();
}

template <typename Scalar>
std::vector<Scalar> SlabEquation<Scalar>::initial_state() const
{
  const auto sample_at = [&](bool nodes) {
    return sampled([&](const DataSampler &at) { return at.initial_condition(nodes); });
  };
  std::vector<Scalar> state(layout.size(), Scalar(0.));
  auto f = sample_at(true);
  for (std::size_t i = 0; i < layout.n_nodes; ++i)
    state[i] = velocities.average(&f[i * velocities.size()]);
  if (layout.n_velocities == 0)
    return state;

  if (!micro_is_on_nodes())
    f = sample_at(false);
  for (std::size_t q = 0; q < layout.n_points; ++q)
    velocities.remove_average(&f[q * velocities.size()]);
  for (std::size_t k = 0; k < layout.n_points * layout.n_velocities; ++k) {
    if (value_of(medium.epsilon) != 0)
      state[layout.n_nodes + k] = f[k] / medium.epsilon;
    else if (derivative_of(medium.epsilon) != 0 && value_of(f[k]) != 0)
      throw InputError(
          "Output/Sensitivities",
          "at Epsilon = 0, initial data that depend on v have no derivative in epsilon");
  }
  return state;
}

template <typename Scalar>
bool SlabEquation<Scalar>::load_depends_on_time() const
{
  const auto varies = [&](const BoundaryEnd &end) {
    return (end.kind == BoundaryKind::inflow && end.inflow.depends_on_time()) ||
           end.beam.depends_on_time();
  };
  return problem.model.source.depends_on_time() || depend_on_time(problem.model.point_sources) ||
         varies(problem.boundary.left) || varies(problem.boundary.right);
}

template <typename Scalar>
StageLoads<Scalar> SlabEquation<Scalar>::assemble_loads(const std::vector<Scalar> &stages) const
{
  const std::size_t size = (grid.points.size() + 2) * velocities.size() + 2;
  auto assembled = std::make_shared<std::vector<std::vector<Scalar>>>();
  const std::size_t n_point_loads = problem.model.point_sources.empty() ? 0 : grid.nodes.size();
  for (std::size_t first = 0; first < stages.size(); first += size + n_point_loads) {
    auto &load = assembled->emplace_back(assemble_load(medium, &stages[first]));
    // An isotropic source does not enter the equation of g.
    for (std::size_t node = 0; node < n_point_loads; ++node)
      load[node] += stages[first + size + node];
    if (std::all_of(load.begin(), load.end(), is_zero<Scalar>))
      load = {};
  }
  return assembled;
}

template <typename Scalar>
StageLoads<Scalar> SlabEquation<Scalar>::loads(double start, double length,
                                               const LoadTimes &times) const
{
  if (constant_loads)
    return constant_loads;
  const TimedData &planned = data.features.timed;
  const auto piece =
      differences_in_parameter ? std::nullopt : planned.constant_piece(start, length);
  const auto key = piece ? std::pair(-1., static_cast<double>(*piece)) : std::pair(start, length);
  {
    const std::lock_guard lock(load_mutex);
    if (const auto found = known_loads.find(key); found != known_loads.end())
      return found->second;
  }
  auto assembled = assemble_loads(sampled([&](const DataSampler &at) {
    // All steps in a piece use the loads of its middle, so the result does not depend on which
    // thread comes first.
    if (piece)
      return at.loads(planned.middle_of(*piece));
    return at.features.timed.stage_values([&](double time) { return at.loads(time); }, start,
                                          length, times, planned);
  }));
  const std::size_t bytes = 128 + assembled->size() * sizeof(Scalar) * medium.layout().size();
  const std::lock_guard lock(load_mutex);
  if (known_loads.empty() || (known_loads.size() + 1) * bytes <= load_cache_bytes)
    known_loads.emplace(key, assembled);
  return assembled;
}

template <typename Scalar>
std::vector<std::size_t> SlabEquation<Scalar>::unknown_sites() const
{
  std::vector<std::size_t> sites;
  for (std::size_t i = 0; i < layout.n_nodes; ++i)
    sites.push_back(site_of_node(i));
  for (std::size_t q = 0; q < layout.n_points; ++q)
    sites.insert(sites.end(), layout.n_velocities,
                 micro_is_on_nodes() ? site_of_node(q) : site_of_point(q));
  for (std::size_t k = 0; k < layout.n_of_beams; ++k)
    sites.push_back(site_of_node(medium.node_of_beam_unknown(k)));
  return sites;
}

template class SlabEquation<double>;
template class SlabEquation<Dual>;

} // namespace MicroMacro::internal
