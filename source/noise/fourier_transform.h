#pragma once

#include "noise/fourier_noise.h"
#include "noise/noise_kernels.h"
#include "space/grid.h"

struct fftw_plan_s;

namespace MicroMacro::internal {

/// Sums Fourier noise at the sites of a grid with FFTW.
class FourierTransform {
public:
  /// Whether the sites are equally spaced over whole periods, and the modes many enough to gain.
  static bool suits(const FourierNoise &noise, const Grid &grid);

  FourierTransform(const FourierNoise &noise, double amplitude, const Grid &grid);

  /// constant + √step Σₖ bₖ ξₖ. @p scratch has an entry for each site. Thread-safe.
  void evaluate(double constant, double step, const Lanes *normals, Lanes *scratch,
                Lanes *field) const;

private:
  std::size_t size;
  std::vector<FourierBin> bins;
  std::shared_ptr<fftw_plan_s> plan;
};

} // namespace MicroMacro::internal
