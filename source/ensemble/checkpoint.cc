#include "ensemble/checkpoint.h"

#include "base/text.h"
#include "ensemble/stored_fields.h"
#include "machine/archive.h"
#include "machine/resources.h"

#include <zlib.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace MicroMacro::internal {
namespace {

constexpr std::string_view magic = "micromacro check";
constexpr std::size_t checksum_offset = magic.size() + 4;
constexpr std::size_t body_offset = checksum_offset + 4;

/// Reads a checkpoint piece by piece, once its checksum is found to match.
class CheckpointFile {
public:
  explicit CheckpointFile(const std::string &path) : path(path), in(path, std::ios::binary)
  {
    std::error_code error;
    const std::uint64_t size = left = std::filesystem::file_size(path, error);
    if (error || !in)
      throw refusal("cannot be read: " + (error ? error.message() : std::strerror(errno)));
    const std::string start = take(std::min(left, body_offset));
    if (start.size() < body_offset || !starts_with(start, magic))
      throw refusal("is damaged: it does not begin as a checkpoint does");
    std::uint32_t stored_sum = 0;
    from_bytes(std::string_view(start).substr(magic.size()), format, stored_sum);
    if (format < 1 || format > checkpoint_format)
      throw refusal(concat("has format version ", format, ", and this program reads up to version ",
                           checkpoint_format, ": it is from a later release, or damaged"));
    std::uint32_t sum = 0;
    while (left > 0)
      sum = checksum(take(std::min<std::uint64_t>(left, 1U << 20U)), sum);
    if (sum != stored_sum)
      throw refusal("is damaged: its checksum does not match");
    in.seekg(body_offset);
    left = size - body_offset;
  }

  /// The next record. Before format 3 the file is a single record, without its length.
  std::string next_record()
  {
    std::uint64_t size = left;
    if (format >= 3)
      from_bytes(take(sizeof(size)), size);
    return take(size);
  }

  bool is_at_end() const { return left == 0; }

  std::uint32_t format = 0;

private:
  InputError refusal(const std::string &cause) const
  {
    return {"--resume", "the checkpoint '" + path + "' " + cause};
  }

  std::string take(std::uint64_t size)
  {
    if (size > left)
      refuse_unfit_checkpoint();
    if (size > 1U << 20U)
      require_memory("--resume", 2. * static_cast<double>(size), "resume on a larger machine");
    std::string bytes(size, '\0');
    if (!in.read(bytes.data(), static_cast<std::streamsize>(size)))
      throw refusal("cannot be read to its end");
    left -= size;
    return bytes;
  }

  std::string path;
  std::ifstream in;
  std::uint64_t left = 0;
};

bool stores_fields_apart(const Discretization &discretization)
{
  return discretization.space().numbering("node") != nullptr;
}

Checkpoint take_head(ArchiveReader &reader)
{
  Checkpoint checkpoint;
  checkpoint.format = reader.format;
  reader(checkpoint.identity, checkpoint.progress);
  if (reader.format >= 2)
    reader(checkpoint.plan);
  return checkpoint;
}

/// The first record of a checkpoint. It has all but the fields that are stored node by node, and
/// says which paths have a state among those.
std::string head_of(Checkpoint &checkpoint, const Discretization &discretization)
{
  std::array<std::uint8_t, 2> is_under_way{};
  if (!stores_fields_apart(discretization)) {
    const std::array paths = {&checkpoint.progress.moments.mean, &checkpoint.progress.sample.next};
    for (PathProgress *one : paths)
      if (one->path)
        one->stored_state = one->path->state.values();
    std::string bytes =
        to_bytes(checkpoint.identity, checkpoint.progress, checkpoint.plan, is_under_way);
    for (PathProgress *one : paths)
      if (one->path)
        one->stored_state = {};
    return bytes;
  }
  Progress rest = checkpoint.progress;
  const StoredFields fields(rest, discretization);
  fields.cut();
  for (std::size_t k = 0; k < is_under_way.size(); ++k)
    is_under_way[k] = fields.paths[k]->path ? 1 : 0;
  return to_bytes(checkpoint.identity, rest, checkpoint.plan, is_under_way);
}

} // namespace

void require_same_parameters(const std::vector<DefiningValue> &stored,
                             const std::vector<DefiningValue> &current, const std::string &path)
{
  for (const auto &now : current) {
    const auto found = std::find_if(stored.begin(), stored.end(), [&](const DefiningValue &then) {
      return then.parameter == now.parameter;
    });
    const std::string &before = found != stored.end() ? found->value : now.default_value;
    if (replace_all(before, " ", "") != replace_all(now.value, " ", ""))
      throw InputError(now.parameter, "the checkpoint '" + path +
                                          "' is from other parameters: it "
                                          "has " +
                                          in_quotes(before) + ", not " + in_quotes(now.value) +
                                          "; restore the value, or start again without --resume");
  }
}

std::uint32_t checksum(std::string_view bytes, std::uint32_t of_earlier_bytes)
{
  return static_cast<std::uint32_t>(
      crc32_z(of_earlier_bytes, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
}

void write_checkpoint(Checkpoint &checkpoint, const Discretization &discretization, FileSink &file)
{
  std::uint32_t sum = 0;
  file.append(std::string(magic) + to_bytes(checkpoint_format, sum));
  const auto write = [&](std::string_view bytes) {
    sum = checksum(bytes, sum);
    file.append(bytes);
  };
  if (file.is_open()) {
    const std::string head = head_of(checkpoint, discretization);
    write(to_bytes(std::uint64_t{head.size()}));
    write(head);
  }
  if (stores_fields_apart(discretization))
    StoredFields(checkpoint.progress, discretization).save(write);
  file.overwrite(checksum_offset, to_bytes(sum));
}

Checkpoint read_head(const std::string &path)
{
  CheckpointFile file(path);
  const std::string head = file.next_record();
  ArchiveReader reader(head, file.format);
  return take_head(reader);
}

Checkpoint read_checkpoint(const std::string &path, const std::vector<DefiningValue> &identity,
                           const Discretization &discretization)
{
  const Communicator &team = discretization.team();
  std::optional<CheckpointFile> file;
  std::uint32_t format = 0;
  std::string head;
  team.on_root([&] {
    head = file.emplace(path).next_record();
    format = file->format;
  });
  team.share(format);
  team.share(head);

  std::array<std::uint8_t, 2> is_under_way{};
  ArchiveReader reader(head, format);
  Checkpoint checkpoint = take_head(reader);
  if (format >= 3)
    reader(is_under_way);
  require_same_parameters(checkpoint.identity, identity, path);

  // Before format 3, the first record has the fields too.
  if (format < 3 || !stores_fields_apart(discretization))
    return checkpoint;

  const StoredFields fields(checkpoint.progress, discretization, format);
  for (std::size_t k = 0; k < is_under_way.size(); ++k)
    if (is_under_way[k] != 0)
      fields.paths[k]->path =
          std::make_shared<Path<double>>(discretization.layout(), std::vector<double>(), "");
  fields.load([&] { return file->next_record(); });
  if (file && !file->is_at_end())
    refuse_unfit_checkpoint();
  return checkpoint;
}

} // namespace MicroMacro::internal
