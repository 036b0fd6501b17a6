#include "noise/fourier_transform.h"

#include <micromacro/base/error.h>

#include <fftw3.h>

#include <cmath>
#include <mutex>

namespace MicroMacro::internal {
namespace {

fftw_complex *as_complex(Lanes *lanes)
{
  return reinterpret_cast<fftw_complex *>(lanes);
}

double length_of(const Grid &grid)
{
  return grid.vertices.back() - grid.vertices.front();
}

/// FFTW's planner is not thread-safe.
std::mutex planner_mutex;

} // namespace

bool FourierTransform::suits(const FourierNoise &noise, const Grid &grid)
{
  return grid.degree == 1 && grid.uniform && noise.n_modes() > 12 &&
         noise.whole_periods(length_of(grid)).has_value();
}

FourierTransform::FourierTransform(const FourierNoise &noise, double amplitude, const Grid &grid)
    : size(2 * grid.n_cells())
{
  const long n = static_cast<long>(size);
  const auto stride = static_cast<std::size_t>((*noise.whole_periods(length_of(grid)) % n + n) % n);
  for (std::size_t k = 0; k < noise.spectrum.size(); ++k) {
    const double phase =
        static_cast<double>(k) * noise.wavenumber(length_of(grid)) * grid.vertices.front();
    const double weight = amplitude * noise.spectrum[k] / 2;
    const std::size_t index = k * stride % size;
    bins.push_back(
        {index, (size - index) % size, weight * std::cos(phase), weight * std::sin(phase)});
  }

  // An estimated plan is the same in every run, and so is its rounding. A measured one is not.
  std::vector<Lanes> in(size);
  std::vector<Lanes> out(size);
  const int length = static_cast<int>(size);
  const int pairs = n_lanes / 2;
  const std::lock_guard lock(planner_mutex);
  fftw_plan created =
      fftw_plan_many_dft(1, &length, pairs, as_complex(in.data()), nullptr, pairs, 1,
                         as_complex(out.data()), nullptr, pairs, 1, FFTW_BACKWARD, FFTW_ESTIMATE);
  if (created == nullptr)
    throw RunError("FFTW could not plan the transform of the noise");
  plan.reset(created, [](fftw_plan old) {
    const std::lock_guard lock(planner_mutex);
    fftw_destroy_plan(old);
  });
}

void FourierTransform::evaluate(double constant, double step, const Lanes *normals, Lanes *scratch,
                                Lanes *field) const
{
  active_kernels<NoiseKernels>().fill_spectrum(bins, constant, step, normals, size, scratch);
  fftw_execute_dft(plan.get(), as_complex(scratch), as_complex(field));
}

} // namespace MicroMacro::internal
