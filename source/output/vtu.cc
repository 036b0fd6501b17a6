#include "base/text.h"
#include "output/results.h"
#include "slab/elements.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/data_out.h>

#include <iomanip>

namespace MicroMacro::internal {

std::string vtu_name(std::size_t output)
{
  return concat("solution-", std::setw(4), std::setfill('0'), output, ".vtu");
}

std::string solution_vtu(const Results &results, std::size_t output)
{
  const Statistics &statistics = results.statistics()[output];
  const auto as_vector = [](const std::vector<double> &values) {
    return dealii::Vector<double>(values.begin(), values.end());
  };
  const auto mean = as_vector(statistics.mean.density);
  const auto flux = as_vector(statistics.mean.flux);
  auto deviation = as_vector(statistics.variance);
  for (double &value : deviation)
    value = std::sqrt(value);

  dealii::DataOut<1> data;
  data.add_data_vector(results.slab.space.elements().density_dofs, mean, "mean");
  data.add_data_vector(results.slab.space.elements().density_dofs, deviation, "standard_deviation");
  data.add_data_vector(results.slab.space.elements().micro_dofs, flux, "mean_flux");
  data.build_patches(static_cast<unsigned>(results.grid().degree));
  dealii::DataOutBase::VtkFlags flags;
  flags.time = statistics.mean.time;
  flags.print_date_and_time = false;
  data.set_flags(flags);
  std::ostringstream out;
  data.write_vtu(out);
  return out.str();
}

/// deal.II's writer would round the times to 12 digits, and add the date.
std::string solution_pvd(const Results &results)
{
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n"
                     "  <Collection>\n";
  for (std::size_t k = 0; k < results.statistics().size(); ++k)
    text += concat("    <DataSet timestep=\"", exact_text(results.statistics()[k].mean.time),
                   R"(" part="0" file=")", vtu_name(k), "\"/>\n");
  return text + "  </Collection>\n</VTKFile>\n";
}

} // namespace MicroMacro::internal
