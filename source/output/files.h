#pragma once

#include "output/results.h"

#include <micromacro/base/parameter_section.h>

namespace MicroMacro::internal {

inline constexpr const char *checkpoint_name = "checkpoint.bin";

struct OutputSettings {
  std::string directory;
  std::uint64_t paths = 0;
  std::vector<std::string> sensitivities;
  double checkpoint_interval = 60;
  std::vector<double> quantiles;
  std::vector<std::string> gradients;
};

void declare_output(const ParameterSection &root);
OutputSettings read_output(const ParameterSection &root, Method method);

struct ResultFile {
  std::string name;
  std::function<void(const Results &, FileSink &)> write;
};

/// The files that a run will write, with run.json last.
std::vector<ResultFile> result_files(const OutputSettings &settings,
                                     const Discretization &discretization);

} // namespace MicroMacro::internal
