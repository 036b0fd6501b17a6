#pragma once

#include "ensemble/run.h"
#include "machine/file_sink.h"

namespace MicroMacro::internal {

/// The version of the layout of the result files.
constexpr int results_format = 1;

struct Sensitivity {
  template <typename Archive>
  void serialize(Archive &archive)
  {
    archive(name, derivatives);
  }

  std::string name;
  /// At the nodes, for each time of the results.
  std::vector<std::vector<double>> derivatives;
};

/// The facts about a run that its results do not show.
struct RunFacts {
  Schedule schedule;
  Method method = Method::mean;
  std::optional<double> error_estimate;
  std::optional<double> tolerance;
  /// Empty unless the tolerance was not met.
  std::string shortfall;
  std::uint64_t realizations_resumed = 0;
  /// Of a path or a mean that was under way.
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
  Outcome outcome;
  std::vector<Sensitivity> sensitivities;
  std::vector<double> quantile_levels;
  RunFacts facts;
  std::string parameters;
  /// The path and the text of each table.
  std::vector<std::pair<std::string, std::string>> tables;
};

/// All that results.h5 holds.
std::vector<Dataset> datasets_of(const Results &results);

/// Those of one path at one time.
std::vector<Dataset> datasets_of(const Discretization &discretization, const Fields &fields);

/// A dataset as all ranks have it together.
class WholeDataset {
public:
  /// Both must outlive this object.
  WholeDataset(const Dataset &part, const Discretization &discretization);

  /// Has the root @p consume the values by rows, a block at a time. That has the given start and
  /// length along each axis.
  using Block = std::vector<std::pair<std::size_t, std::size_t>>;
  void stream(const std::function<void(const Block &, std::string_view values)> &consume) const;

  /// On every rank.
  Dataset gathered() const;

  /// Without the values.
  Dataset outline;

private:
  const Dataset &part;
  const Numbering *numbering = nullptr;
  std::size_t spread_axis = 0;
};

/// The names of those of @p all that say where the entries of @p dataset lie, beside its axes.
std::string coordinates_of(const Dataset &dataset, const std::vector<Dataset> &all);

// The contents of each file. All ranks of the team make these calls, and its root has the file.
void write_statistics(const Results &results, FileSink &file);
void write_paths(const Results &results, FileSink &file);
void write_sensitivities(const Results &results, FileSink &file);
void write_quantiles(const Results &results, FileSink &file);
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
