#include "ensemble/parameters.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/section_scope.h"

namespace MicroMacro::internal {
namespace {

const std::vector<std::string> method_names = {"monte-carlo", "mean", "moments"};

unsigned read_rank(const ParameterSection &section)
{
  if (is_automatic(section, "Rank"))
    return EnsembleSettings::automatic_rank;
  if (lowercase(section.text("Rank")) == "full")
    return EnsembleSettings::full_rank;
  if (!parse_double(section.text("Rank")))
    throw InputError(rank_key, in_quotes(section.text("Rank")) +
                                   " is neither auto, full nor a number of columns");
  return static_cast<unsigned>(section.integer("Rank", 1, limits::rank));
}

} // namespace

void declare_ensemble(const ParameterSection &root)
{
  const auto section = root.subsection("Ensemble");
  section.declare_choice(
      "Method", method_names,
      "Sampled paths, the scheme's exact mean, or its exact mean and its covariance.");
  section.declare(
      "Rank", "auto",
      "For `moments`: `full` keeps the whole covariance, in memory quadratic in the unknowns, and "
      "a number keeps that many columns of a factor. `auto` is `full` for a slab of one speed "
      "where that fits, and otherwise a rank that meets `Accuracy/Variance tolerance`.");
  section.declare(
      "Realizations", "100",
      "The number of paths. One is run where there is no noise, or a path is replayed.");
  section.declare("Seed", "1", "The key of the random numbers: 64 bits.");
  section.declare(
      "Ranks per path", "auto",
      "The ranks that share one mesh of two or three dimensions. Such teams share the "
      "realizations. `auto` is the fewest that hold a path, or all where there is one path.");
}

EnsembleSettings read_ensemble(const ParameterSection &root)
{
  const auto section = root.subsection("Ensemble");
  const auto method = static_cast<Method>(section.choice("Method", method_names));
  return {method,
          section.integer("Realizations", 1, limits::realizations),
          section.integer("Seed", 0, UINT64_MAX),
          1,
          is_automatic(section, "Ranks per path")
              ? 0U
              : static_cast<unsigned>(section.integer("Ranks per path", 1, INT32_MAX)),
          method == Method::moments ? read_rank(section) : EnsembleSettings::automatic_rank};
}

const std::string &name_of(Method method)
{
  return method_names.at(static_cast<std::size_t>(method));
}

} // namespace MicroMacro::internal
