#include "output/vtk_array.h"

#include <micromacro/base/error.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <zlib.h>

namespace MicroMacro::internal {
namespace {

constexpr std::uint32_t vtk_block_bytes = 1U << 20U;
constexpr std::size_t n_header_fields = 3;

std::string base64(std::string_view bytes)
{
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  std::string text;
  text.reserve(bytes.size() / 3 * 4 + 4);
  std::copy(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()), std::back_inserter(text));
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

} // namespace

VtkArrayWriter::VtkArrayWriter(FileSink &file, std::uint64_t n_bytes)
    : file(file), header_offset(file.size())
{
  const auto n_blocks =
      static_cast<std::uint32_t>((n_bytes + vtk_block_bytes - 1) / vtk_block_bytes);
  header = {n_blocks, vtk_block_bytes, static_cast<std::uint32_t>(n_bytes % vtk_block_bytes)};
  header.resize(n_header_fields + n_blocks);
  file.append(encoded_header());
}

void VtkArrayWriter::append(std::string_view bytes)
{
  while (!bytes.empty()) {
    const std::string_view part = bytes.substr(0, vtk_block_bytes - block.size());
    block += part;
    bytes.remove_prefix(part.size());
    if (block.size() == vtk_block_bytes)
      write_block();
  }
}

void VtkArrayWriter::finish()
{
  if (!block.empty())
    write_block();
  file.append(base64(unencoded));
  file.overwrite(header_offset, encoded_header());
}

void VtkArrayWriter::write_block()
{
  const std::size_t n_waiting = unencoded.size();
  uLongf size = compressBound(block.size());
  unencoded.resize(n_waiting + size);
  if (compress2(reinterpret_cast<Bytef *>(&unencoded[n_waiting]), &size,
                reinterpret_cast<const Bytef *>(block.data()), block.size(), Z_BEST_SPEED) != Z_OK)
    throw RunError("zlib could not compress a .vtu file");
  unencoded.resize(n_waiting + size);
  header.at(n_header_fields + n_blocks_written++) = static_cast<std::uint32_t>(size);
  block.clear();

  const std::size_t n_encoded = unencoded.size() / 3 * 3;
  file.append(base64(std::string_view(unencoded).substr(0, n_encoded)));
  unencoded.erase(0, n_encoded);
}

std::string VtkArrayWriter::encoded_header() const
{
  return base64(
      {reinterpret_cast<const char *>(header.data()), header.size() * sizeof(std::uint32_t)});
}

} // namespace MicroMacro::internal
