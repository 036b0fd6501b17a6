// Every reader of a user's bytes may throw an InputError, and do nothing worse.

#include "base/text.h"
#include "driver/file_input.h"
#include "ensemble/checkpoint.h"
#include "input/assignments.h"
#include "input/parameter_text.h"
#include "input/table.h"
#include "input/text_file.h"
#include "noise/increments_file.h"

#include <algorithm>
#include <cstdlib>

namespace {

using namespace MicroMacro;
using namespace MicroMacro::internal;

bool names_files(const Assignment &assignment)
{
  return (assignment.names.size() == 1 && !assignment.values.empty()) ||
         lowercase(assignment.names.back()).find("tabl") != std::string::npos;
}

void read_parameters(std::vector<Assignment> assignments)
{
  // Loading a library runs its code, which is not the input layer's, and a table could be any file.
  assignments.erase(std::remove_if(assignments.begin(), assignments.end(), names_files),
                    assignments.end());
  const ParameterTable table = make_parameter_table(assignments);
  const std::string saved = as_prm(table.entries());
  if (as_prm(make_parameter_table(parse_prm(saved, "saved.prm")).entries()) != saved)
    std::abort();
  const FileInput input(table);
  input.settings.model.source(0.5, 0.25, 1);
}

/// The head, which a file reaches once its checksum matches.
void read_checkpoint(const std::string &head)
{
  Checkpoint checkpoint;
  ArchiveReader(head, 1 + head.size() % checkpoint_format)(checkpoint.identity, checkpoint.progress,
                                                           checkpoint.plan);
}

/// The first byte chooses the reader.
void read(char kind, const std::string &bytes)
{
  if (kind == 'c')
    return read_checkpoint(bytes);
  const std::string text = decode_text(bytes, "fuzz", "");
  if (kind == 'e')
    Expression("fuzz", text, {"x", "v", "t"}, {{"a", 2}})(0.5, -1, 0);
  else if (kind == 'i')
    parse_increments(text, "fuzz", 1 + bytes.size() % 3);
  else if (kind == 't')
    Table(text, "fuzz.csv", 0).columns.size();
  else if (kind == 'j')
    read_parameters(parse_json(text, "fuzz.json"));
  else if (kind == 'x')
    read_parameters(parse_xml(text, "fuzz.xml"));
  // An include must stay in the fuzzer's own directory.
  else if (kind == 'p' && (lowercase(text).find("incl") == std::string::npos ||
                           text.find('/') == std::string::npos))
    read_parameters(parse_prm(text, "fuzz.prm"));
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size)
{
  try {
    if (size > 0)
      read(data[0], std::string(data + 1, size - 1));
  } catch (const InputError &) {
    return 0;
  }
  return 0;
}
