#pragma once

#include "derivatives/differences.h"
#include "derivatives/gradients.h"
#include "ensemble/run.h"
#include "machine/file_sink.h"

namespace MicroMacro::internal {

/// The version of the layout of the result files.
constexpr int results_format = 1;

/// The facts about a run that its results do not show.
struct RunFacts {
  Schedule schedule;
  Method method = Method::mean;
  std::optional<double> error_estimate;
  std::optional<double> tolerance;
  std::vector<std::string> goals;
  /// Why the tolerance was not met. Empty if it was, or if there is none.
  std::string shortfall;
  std::uint64_t realizations_resumed = 0;
  /// The stages that a checkpoint already had of a path or a mean that was under way.
  std::uint64_t stages_resumed = 0;
  double seconds = 0;
  unsigned ranks = 1;
  unsigned ranks_per_path = 1;
  unsigned threads = 1;
  std::vector<std::string> warnings;
};

/// All that the files of a run are written from.
struct Results {
  const std::vector<Statistics> &statistics() const { return outcome.result.statistics; }

  std::shared_ptr<const Discretization> discretization;
  EnsembleOutcome outcome;
  std::vector<Sensitivity> sensitivities;
  std::vector<QuantityGradients> gradients;
  std::vector<double> quantile_levels;
  RunFacts facts;
  std::string parameters;
  /// The path and the text of each table.
  std::vector<std::pair<std::string, std::string>> tables;
};

/// All datasets of results.h5.
std::vector<Dataset> datasets_of(const Results &results);

/// The datasets of one path at one time, for Python's Solver.
std::vector<Dataset> datasets_of(const Discretization &discretization, const Fields &fields);

/// The datasets of some @p gradients and of the nodes, for Python's Solver.
std::vector<Dataset> datasets_of(const Discretization &discretization, const Fields &fields,
                                 const std::vector<QuantityGradients> &gradients);

/// A dataset whose parts are on the ranks of a team, as a whole.
class WholeDataset {
public:
  /// Both arguments must outlive this object.
  WholeDataset(const Dataset &part, const Discretization &discretization);

  /// The start and the length of a block of values along each axis. stream() has the root
  /// @p consume the dataset by rows, one block at a time.
  using Block = std::vector<std::pair<std::size_t, std::size_t>>;
  void stream(const std::function<void(const Block &, std::string_view values)> &consume) const;

  /// The whole dataset, on every rank.
  Dataset gathered() const;

  /// The name and the whole axes of the dataset, without the values.
  Dataset outline;

private:
  const Dataset &part;
  const Numbering *numbering = nullptr;
  std::size_t spread_axis = 0;
};

/// The names of the datasets in @p all that give the positions of the entries of @p dataset, as
/// netCDF's attribute `coordinates` lists them.
std::string coordinates_of(const Dataset &dataset, const std::vector<Dataset> &all);

// These write each file, or return its text. All ranks of the team make the calls, and only its
// root has the file.
void write_statistics(const Results &results, FileSink &file);
void write_paths(const Results &results, FileSink &file);
void write_sensitivities(const Results &results, FileSink &file);
void write_quantiles(const Results &results, FileSink &file);
void write_tally(const Results &results, FileSink &file);
void write_h5(const Results &results, FileSink &file);
void write_vtu(const Results &results, std::size_t output, FileSink &file);
std::string history_csv(const Results &results);
std::string boundary_csv(const Results &results);
std::string probes_csv(const Results &results);
std::string integrals_csv(const Results &results);
std::string run_json(const Results &results);
std::string solution_pvd(const Results &results);

std::string vtu_name(std::size_t output);

} // namespace MicroMacro::internal
