#include "driver/file_run.h"

#include "base/lists.h"
#include "driver/checkpointer.h"
#include "driver/old_checkpoints.h"
#include "input/text_file.h"

namespace MicroMacro::internal {

namespace {

/// This rank's view of the input, to compare with that of the others. Each rank reads its own copy
/// of the files, whose paths may differ between machines but whose contents may not.
std::vector<DefiningValue> input_of_rank(const ParameterTable &parameters)
{
  std::vector<DefiningValue> values;
  for (const auto &entry : parameters.entries()) {
    if (entry.path() == "Shared libraries")
      for (const auto &path : split_paths(entry.value))
        values.push_back({entry.path(), checksum_text(read_bytes(path, UINT32_MAX, entry.path()))});
    else if (entry.kind == ParameterSection::Kind::text ||
             entry.kind == ParameterSection::Kind::expression_list)
      values.push_back({entry.path(), entry.value});
    else
      values.push_back({entry.path(), entry.value.empty() ? "" : "a path"});
  }
  return values;
}

} // namespace

template <typename Work>
auto FileRun::locating_errors(Work work)
{
  try {
    return work();
  } catch (const InputError &error) {
    throw parameters.located(error, main_file);
  }
}

FileRun::FileRun(const ParameterTable &parameters, const std::string &main_file,
                 const Communicator &communicator, std::optional<unsigned> n_threads, bool resume)
    : parameters(parameters), main_file(main_file)
{
  locating_errors([&] {
    if (communicator.size() > 1) {
      std::vector<DefiningValue> values;
      communicator.together([&] { values = input_of_rank(parameters); });
      require_agreement(communicator, values);
    }
    OldChoices old;
    communicator.on_root([&] {
      const ParameterSection &root = parameters.root();
      if (resume && !root.subsection("Mesh").text("File").empty())
        old = choices_of_checkpoint(root.subsection("Output").text("Directory"));
    });
    old = {communicator.any(old.splits_simplices), communicator.any(old.has_order_4)};
    communicator.together([&] { input.emplace(parameters, old); });
    input->request.resume = resume;
    require_agreement(communicator, input->request.identity);
    input->request.n_threads = n_threads.value_or(communicator.fair_thread_count());
    made.emplace(input->settings, std::move(input->geometry), communicator, input->request);
  });
}

double FileRun::dry_run(const Listener &listener)
{
  return locating_errors([&] { return made->dry_run(input->request, listener); });
}

Results FileRun::run(const Listener &listener)
{
  return locating_errors([&] { return made->run(input->request, listener); });
}

} // namespace MicroMacro::internal
