#include "driver/checkpointer.h"

#include "base/text.h"
#include "input/text_file.h"
#include "machine/archive.h"
#include "machine/resources.h"
#include "noise/increments_file.h"
#include "output/files.h"

namespace MicroMacro::internal {
namespace {

/// These change no realization. Of a file, the contents count, and not where it lies.
bool may_change_on_resume(const ParameterEntry &entry)
{
  static const std::set<std::string> free = {"Ensemble/Realizations",      "Output/Directory",
                                             "Output/Checkpoint interval", "Output/Sensitivities",
                                             "Shared libraries",           increments_key};
  return free.count(entry.path()) != 0;
}

/// One spelling for 0.1, 1e-1 and 0.10. Whole numbers keep all their digits.
std::string canonical(const std::string &value)
{
  auto items = split(value, ',');
  for (auto &item : items)
    if (const auto number = parse_double(trim(item)); number && std::abs(*number) < 0x1p53)
      item = exact_text(*number);
  return join(items, ", ");
}

} // namespace

Checkpointer::Checkpointer(OutputDirectory &directory, const ParameterTable &parameters,
                           double interval)
    : directory(directory), interval(interval)
{
  for (const auto &entry : parameters.entries())
    if (!may_change_on_resume(entry) && parameters.root().was_read(entry.path()))
      identity.push_back({entry.path(), canonical(entry.value), canonical(entry.default_value)});
}

bool Checkpointer::restore()
{
  const std::string path = directory.path_of(checkpoint_name);
  if (std::error_code unreadable; !std::filesystem::exists(path, unreadable) && !unreadable)
    return false;
  const auto most_bytes = static_cast<std::uint64_t>(std::min(available_memory() / 2, 1e18));
  decode_checkpoint(read_bytes(path, most_bytes, "--resume"), path, restored_identity, progress);
  require_same_parameters(restored_identity, identity, path);
  directory.adopt(checkpoint_name);
  return true;
}

void Checkpointer::bind_to(const Job &job)
{
  const auto &increments = job.brownian_paths.increments();
  const std::vector<DefiningValue> derived = {
      {"the number of stages", std::to_string(job.n_stages())},
      {"the number of noise modes", std::to_string(job.discretization.noise().n_modes())},
      {increments_key,
       increments.empty() ? "" : concat("checksum ", checksum(to_bytes(increments)))}};
  if (progress.sample.count() > 0 || !progress.moments.mean.empty())
    require_same_parameters(restored_identity, derived, directory.path_of(checkpoint_name));
  identity.insert(identity.end(), derived.begin(), derived.end());
  is_bound = true;
}

void Checkpointer::save()
{
  // Before that there is no progress of this run to put in the place of an earlier checkpoint.
  if (!is_bound && std::filesystem::exists(directory.path_of(checkpoint_name)))
    return;
  directory.replace(checkpoint_name, bytes());
  last_saved = std::chrono::steady_clock::now();
}

void Checkpointer::save_if_due()
{
  if (std::chrono::steady_clock::now() - last_saved >= interval)
    save();
}

} // namespace MicroMacro::internal
