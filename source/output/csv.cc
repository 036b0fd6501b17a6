#include "base/text.h"
#include "output/results.h"

namespace MicroMacro::internal {
namespace {

void append_row(std::string &text, const std::vector<double> &row)
{
  for (const double value : row)
    text.append(exact_text(value)).push_back(',');
  text.back() = '\n';
}

/// Calls visit(output, node, t, x) in the order of the rows.
template <typename Visitor>
void for_each_node(const Results &results, Visitor visit)
{
  const auto &nodes = results.grid().nodes;
  for (std::size_t k = 0; k < results.statistics().size(); ++k)
    for (std::size_t i = 0; i < nodes.size(); ++i)
      visit(k, i, results.statistics()[k].mean.time, nodes[i]);
}

} // namespace

std::string statistics_csv(const Results &results)
{
  std::string text = "t,x,mean,variance,standard_error,exact_mean\n";
  for_each_node(results, [&](std::size_t k, std::size_t i, double t, double x) {
    const Statistics &at = results.statistics()[k];
    append_row(text,
               {t, x, at.mean.density[i], at.variance[i], at.standard_error[i], at.exact_mean[i]});
  });
  return text;
}

std::string history_csv(const Results &results)
{
  std::string text = "t,mass,energy\n";
  for (const auto &at : results.statistics())
    append_row(text, {at.mean.time, at.mean.mass, at.mean.energy});
  return text;
}

std::string paths_csv(const Results &results)
{
  std::string text = "realization,t,x,density\n";
  const auto &paths = results.outcome.paths;
  for (std::size_t realization = 0; realization < paths.size(); ++realization)
    for_each_node(results, [&](std::size_t k, std::size_t i, double t, double x) {
      text.append(std::to_string(realization)).push_back(',');
      append_row(text, {t, x, paths[realization].at(k * results.grid().nodes.size() + i)});
    });
  return text;
}

std::string boundary_csv(const Results &results)
{
  std::string text = "t,left_outgoing,right_outgoing\n";
  for (const auto &at : results.statistics())
    append_row(text, {at.mean.time, at.mean.left_outgoing, at.mean.right_outgoing});
  return text;
}

std::string sensitivities_csv(const Results &results)
{
  std::string text = "t,x";
  for (const auto &sensitivity : results.sensitivities)
    text += "," + sensitivity.name;
  text += '\n';
  for_each_node(results, [&](std::size_t k, std::size_t i, double t, double x) {
    std::vector<double> row = {t, x};
    for (const auto &sensitivity : results.sensitivities)
      row.push_back(sensitivity.derivatives[k][i]);
    append_row(text, row);
  });
  return text;
}

} // namespace MicroMacro::internal
