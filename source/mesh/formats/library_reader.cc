#include "mesh/formats/library_reader.h"

#include "base/text.h"
#include "machine/archive.h"
#include "machine/child_process.h"

namespace MicroMacro::internal {

MeshFile read_in_child(const std::function<MeshFile()> &read, std::size_t n_bytes,
                       const std::string &refusal)
{
  // The libraries read some megabytes in a second, so these limits leave room for a busy machine.
  const auto seconds = static_cast<unsigned>(10 + n_bytes / 100'000);
  const double memory = 1e9 + 100. * static_cast<double>(n_bytes);
  const auto answer = in_child_process(
      [&] {
        try {
          return to_bytes(std::string(), read());
        } catch (const std::exception &error) {
          return to_bytes(": " + in_quotes(trim(error.what())), MeshFile());
        }
      },
      seconds, memory);
  std::string cause = ": its reader crashes or never ends";
  MeshFile file;
  if (answer)
    from_bytes(*answer, cause, file);
  if (!cause.empty())
    throw InputError(mesh_file_key, refusal + cause);
  return file;
}

} // namespace MicroMacro::internal
