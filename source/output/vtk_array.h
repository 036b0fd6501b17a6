#pragma once

#include "machine/file_sink.h"

#include <vector>

namespace MicroMacro::internal {

/// Streams the values of one DataArray of a VTK XML file: compressed in blocks by zlib, and encoded
/// in base 64. Only one block is in memory at a time.
class VtkArrayWriter {
public:
  /// Begins an array of @p n_bytes at the end of the @p file, which must outlive this object.
  VtkArrayWriter(FileSink &file, std::uint64_t n_bytes);

  void append(std::string_view bytes);
  /// Writes the last block, and goes back to fill in the sizes of all blocks.
  void finish();

private:
  void write_block();
  std::string encoded_header() const;

  FileSink &file;
  const std::uint64_t header_offset;
  /// The number of blocks, their size, the size of the last one, and the compressed size of each.
  std::vector<std::uint32_t> header;
  std::size_t n_blocks_written = 0;
  std::string block;
  /// Compressed bytes that wait, because base 64 encodes three at a time.
  std::string unencoded;
};

} // namespace MicroMacro::internal
