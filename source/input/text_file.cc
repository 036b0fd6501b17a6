#include "input/text_file.h"

#include "base/text.h"

#include <micromacro/base/error.h>

#include <iconv.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

namespace MicroMacro::internal {
namespace {

std::optional<std::string> to_utf8(std::string bytes, const char *encoding)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char *in = bytes.data();
  char *out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0)
    return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// The name of the encoding if it is UTF-16 or UTF-32, and otherwise null. Without a byte-order
/// mark, the zero byte of a leading ASCII character shows UTF-16.
const char *wide_encoding(const std::string &bytes)
{
  using namespace std::string_view_literals;
  if (starts_with(bytes, "\xff\xfe\0\0"sv) || starts_with(bytes, "\0\0\xfe\xff"sv))
    return "UTF-32";
  if (starts_with(bytes, "\xff\xfe") || starts_with(bytes, "\xfe\xff"))
    return "UTF-16";
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  return nullptr;
}

/// Decodes UTF-8 or Latin-1. Each line is tried alone, so that one Latin-1 comment does not garble
/// a UTF-8 path.
std::string decode_narrow(const std::string &bytes)
{
  if (auto text = to_utf8(bytes, "UTF-8"))
    return *text;
  auto lines = split(bytes, '\n');
  for (auto &line : lines)
    for (const char *encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"})
      if (auto text = to_utf8(line, encoding)) {
        line = *text;
        break;
      }
  return join(lines, "\n");
}

} // namespace

std::string read_bytes(const std::string &path, std::uint64_t max_bytes,
                       const std::string &parameter)
{
  const auto failure = [&](const std::string &cause) {
    return InputError(parameter, "cannot read '" + path + "': " + cause);
  };
  const std::string too_long = concat("it is past the limit of ", max_bytes >> 20U, " MiB");
  std::error_code unknown_size;
  if (std::filesystem::file_size(path, unknown_size) > max_bytes && !unknown_size)
    throw failure(too_long);

  const std::unique_ptr<FILE, int (*)(FILE *)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file)
    throw failure(std::strerror(errno));
  std::string bytes;
  std::string chunk(1U << 16U, '\0');
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    bytes.append(chunk, 0, count);
    if (bytes.size() > max_bytes)
      throw failure(too_long);
  }
  if (std::ferror(file.get()) != 0)
    throw failure(std::strerror(errno));
  return bytes;
}

std::string decode_text(const std::string &bytes, const std::string &path,
                        const std::string &parameter)
{
  const char *encoding = wide_encoding(bytes);
  auto text = encoding != nullptr ? to_utf8(bytes, encoding) : decode_narrow(bytes);
  if (!text || text->find('\0') != std::string::npos)
    throw InputError(parameter, "'" + path + "' is not a text file, or is cut off");
  if (starts_with(*text, "\ufeff"))
    text->erase(0, 3);
  // Some DOS editors end a file with Ctrl-Z.
  if (ends_with(*text, "\x1a"))
    text->pop_back();
  return replace_all(replace_all(replace_all(*text, "\r\r\n", "\n"), "\r\n", "\n"), "\r", "\n");
}

} // namespace MicroMacro::internal
