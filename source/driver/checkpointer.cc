#include "driver/checkpointer.h"

#include "base/text.h"
#include "input/text_file.h"
#include "machine/archive.h"
#include "machine/resources.h"
#include "noise/increments_file.h"
#include "output/files.h"

namespace MicroMacro::internal {
Checkpointer::Checkpointer(OutputDirectory &directory, const std::vector<DefiningValue> &identity,
                           double interval)
    : saved{identity, {}, {}}, directory(directory), interval(interval)
{
}

bool Checkpointer::restore()
{
  const std::string path = directory.path_of(checkpoint_name);
  if (std::error_code unreadable; !std::filesystem::exists(path, unreadable) && !unreadable)
    return false;
  const auto most_bytes = static_cast<std::uint64_t>(std::min(available_memory() / 2, 1e18));
  Checkpoint restored = decode_checkpoint(read_bytes(path, most_bytes, "--resume"), path);
  require_same_parameters(restored.identity, saved.identity, path);
  restored_identity = std::move(restored.identity);
  saved.progress = std::move(restored.progress);
  saved.plan = std::move(restored.plan);
  directory.adopt(checkpoint_name);
  return true;
}

void Checkpointer::bind_to(const Job &job, const std::string &plan)
{
  const auto &increments = job.brownian_paths.increments();
  const std::vector<DefiningValue> derived = {
      {"the number of stages", std::to_string(job.n_stages())},
      {"the number of noise modes", std::to_string(job.discretization.noise().n_modes())},
      {increments_key, increments.empty() ? "" : checksum_text(to_bytes(increments))}};
  if (has_progress())
    require_same_parameters(restored_identity, derived, directory.path_of(checkpoint_name));
  saved.identity.insert(saved.identity.end(), derived.begin(), derived.end());
  saved.plan = plan;
  is_bound = true;
}

void Checkpointer::save()
{
  // Before that there is no progress of this run to put in the place of an earlier checkpoint.
  if (!is_bound && std::filesystem::exists(directory.path_of(checkpoint_name)))
    return;
  directory.replace(checkpoint_name, encode_checkpoint(saved));
  last_saved = std::chrono::steady_clock::now();
}

void Checkpointer::save_if_due()
{
  if (std::chrono::steady_clock::now() - last_saved >= interval)
    save();
}

std::string checksum_text(std::string_view bytes)
{
  return concat("checksum ", checksum(bytes));
}

} // namespace MicroMacro::internal
