#include "driver/checkpointer.h"

#include "base/text.h"
#include "driver/old_checkpoints.h"
#include "machine/archive.h"
#include "noise/increments_file.h"
#include "output/files.h"

namespace MicroMacro::internal {

Checkpointer::Checkpointer(OutputDirectory *directory, const std::string &directory_path,
                           const std::vector<DefiningValue> &identity, double interval)
    : saved{identity, {}, {}}, directory(directory),
      path(std::filesystem::path(directory_path) / checkpoint_name), interval(interval)
{
}

bool Checkpointer::has_file(const Discretization &discretization) const
{
  std::error_code unreadable;
  return discretization.team().any(directory != nullptr &&
                                   (std::filesystem::exists(path, unreadable) || unreadable));
}

bool Checkpointer::restore(const Discretization &discretization)
{
  if (!has_file(discretization))
    return false;
  Checkpoint restored = read_checkpoint(path, saved.identity, discretization);
  upgrade_progress(restored, discretization);
  restored_identity = std::move(restored.identity);
  saved.progress = std::move(restored.progress);
  saved.plan = std::move(restored.plan);
  if (directory != nullptr)
    directory->adopt(checkpoint_name);
  return true;
}

void Checkpointer::bind_to(const EnsembleJob &job, const std::string &plan)
{
  const auto &increments = job.brownian_paths.increments();
  const std::vector<DefiningValue> derived = {
      {"the number of stages", std::to_string(job.n_stages())},
      {"the number of noise modes", std::to_string(job.discretization.noise().n_modes())},
      {increments_key, increments.empty() ? "" : checksum_text(to_bytes(increments))}};
  if (saved.progress.has_begun())
    require_same_parameters(restored_identity, derived, path);
  saved.identity.insert(saved.identity.end(), derived.begin(), derived.end());
  saved.plan = plan;
  is_bound = true;
}

void Checkpointer::save(const Discretization &discretization)
{
  // Until bind_to() is called, this run has no progress that could replace an earlier checkpoint.
  if (!is_bound && has_file(discretization))
    return;
  write_to(directory, &OutputDirectory::replace, checkpoint_name,
           [&](FileSink &file) { write_checkpoint(saved, discretization, file); });
  last_saved = std::chrono::steady_clock::now();
}

void Checkpointer::save_if_due(const Discretization &discretization)
{
  if (discretization.team().any(std::chrono::steady_clock::now() - last_saved >= interval))
    save(discretization);
}

std::string plan_of_checkpoint(const std::string &directory,
                               const std::vector<DefiningValue> &identity)
{
  const auto path = std::filesystem::path(directory) / checkpoint_name;
  std::error_code unreadable;
  if (!std::filesystem::exists(path, unreadable))
    return "";
  const Checkpoint head = read_head(path);
  require_same_parameters(head.identity, identity, path);
  return head.plan;
}

std::string checksum_text(std::string_view bytes)
{
  return concat("checksum ", checksum(bytes));
}

} // namespace MicroMacro::internal
