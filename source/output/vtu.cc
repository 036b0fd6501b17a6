#include "base/text.h"
#include "output/results.h"

#include <iomanip>

namespace MicroMacro::internal {

std::string vtu_name(std::size_t output)
{
  return concat("solution-", std::setw(4), std::setfill('0'), output, ".vtu");
}

void write_vtu(const Results &results, std::size_t output, FileSink &file)
{
  const Statistics &statistics = results.statistics()[output];
  auto deviation = statistics.variance;
  for (double &value : deviation)
    value = std::sqrt(value);
  const std::string piece = results.discretization->vtu(statistics.mean, deviation);
  file.append(piece);
  results.discretization->team().collect([&] { return std::string(piece); },
                                         [&](std::string_view other) { file.append(other); });
}

/// The list of .vtu files for ParaView. deal.II's writer would round the times to 12 digits, and
/// add the date.
std::string solution_pvd(const Results &results)
{
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                     "  <Collection>\n";
  for (std::size_t k = 0; k < results.statistics().size(); ++k)
    text += concat("    <DataSet timestep=\"",
                   exact_text(results.discretization->problem().time.steady
                                  ? 0
                                  : results.statistics()[k].mean.time),
                   R"(" part="0" file=")", vtu_name(k), "\"/>\n");
  return text + "  </Collection>\n</VTKFile>\n";
}

} // namespace MicroMacro::internal
