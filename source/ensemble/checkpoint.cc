#include "ensemble/checkpoint.h"

#include "base/text.h"
#include "machine/archive.h"

#include <zlib.h>

#include <algorithm>

namespace MicroMacro::internal {
namespace {

constexpr std::string_view magic = "micromacro check";
constexpr std::size_t format_offset = magic.size();
constexpr std::size_t checksum_offset = format_offset + 4;
constexpr std::size_t body_offset = checksum_offset + 4;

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

std::uint32_t checksum(std::string_view bytes)
{
  return static_cast<std::uint32_t>(
      crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
}

std::string encode_checkpoint(const Checkpoint &checkpoint)
{
  ArchiveWriter writer;
  writer.bytes = magic;
  writer(checkpoint_format, std::uint32_t{0}, checkpoint.identity, checkpoint.progress,
         checkpoint.plan);
  const std::uint32_t sum = checksum(std::string_view(writer.bytes).substr(body_offset));
  writer.bytes.replace(checksum_offset, sizeof(sum), to_bytes(sum));
  return std::move(writer.bytes);
}

Checkpoint decode_checkpoint(const std::string &bytes, const std::string &path)
{
  const auto refusal = [&](const std::string &cause) {
    return InputError("--resume", "the checkpoint '" + path + "' " + cause);
  };
  if (bytes.size() < body_offset || !starts_with(bytes, magic))
    throw refusal("is damaged: it does not begin as a checkpoint does");
  std::uint32_t format = 0;
  std::uint32_t sum = 0;
  from_bytes(std::string_view(bytes).substr(format_offset), format, sum);
  if (format < 1 || format > checkpoint_format)
    throw refusal(concat("has format version ", format, ", and this program reads up to version ",
                         checkpoint_format, ": it is from a later release, or damaged"));
  const auto body = std::string_view(bytes).substr(body_offset);
  if (checksum(body) != sum)
    throw refusal("is damaged: its checksum does not match");

  Checkpoint checkpoint;
  ArchiveReader reader(body, format);
  reader(checkpoint.identity, checkpoint.progress);
  if (format >= 2)
    reader(checkpoint.plan);
  return checkpoint;
}

} // namespace MicroMacro::internal
